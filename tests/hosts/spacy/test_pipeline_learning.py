import pytest
from spacy.tokens import Doc
from spacy.training import Example

from spacy_hmmtag import Model
from spacy_hmmtag.core.limits import MAX_WORD_LENGTH

RAW = [["the", "wombat", "sleeps", "."], ["wombats", "dig", "."]]


def raw_docs(nlp):
    return [Doc(nlp.vocab, words) for words in RAW]


def test_initialize_counts_as_the_model_does(pipeline, toy_triples, model_of):
    _, tagger = pipeline([*toy_triples, toy_triples[0]])
    assert tagger.hmm.counts == model_of([*toy_triples, toy_triples[0]]).counts


def test_trees_are_counted_across_sentences_and_whitespace(pipeline, model_of):
    nlp, tagger = pipeline(preset="syntax")
    reference = Doc(
        nlp.vocab,
        ["dogs", "bark", "\n", "the", " ", "cat", "sleeps"],
        tags=["N", "V", "_SP", "D", "_SP", "N", "V"],
        heads=[1, 1, 1, 5, 3, 6, 6],
        deps=["dep", "ROOT", "dep", "dep", "dep", "dep", "ROOT"],
    )
    nlp.update([Example(nlp.make_doc(reference.text), reference)])
    trees = [
        [("dogs", "N", None, 2), ("bark", "V", None, 0)],
        [("the", "D", None, 2), ("cat", "N", None, 3), ("sleeps", "V", None, 0)],
    ]
    assert tagger.hmm.counts == model_of(trees, "syntax").counts


def test_the_reference_is_counted_whatever_the_tokenizer_does(pipeline, model_of):
    nlp, tagger = pipeline()
    nlp.update([Example.from_dict(nlp.make_doc("ad hoc"), {"words": ["ad hoc"], "tags": ["JJ"]})])
    assert tagger.hmm.counts == model_of([[("ad hoc", "JJ")]]).counts


def test_epochs_count_nothing_again(pipeline, toy_triples, examples_of, model_of):
    sents = [*toy_triples, toy_triples[0]]
    nlp, tagger = pipeline(sents)
    examples = examples_of(nlp, sents)
    for _ in range(3):
        nlp.update(examples[:4])
        nlp.update(examples[4:])
    assert tagger.hmm.counts == model_of(sents).counts
    nlp.update(examples_of(nlp, sents[:1]))  # a true duplicate
    assert tagger.hmm.counts == model_of([*sents, sents[0]]).counts


def test_a_corrected_doc_is_new(pipeline, toy_triples, examples_of):
    nlp, tagger = pipeline(toy_triples)
    (example,) = examples_of(nlp, [[("lol", "NN")]])
    nlp.update([example])
    example.reference[0].tag_ = "SLANG"
    nlp.update([example])
    assert "SLANG" in tagger.labels


def test_initialize_starts_again_but_keeps_what_came_before(
    pipeline, toy_triples, examples_of, model_of
):
    nlp, tagger = pipeline()
    tagger.hmm = model = model_of(toy_triples[:3])
    nlp.initialize(lambda: examples_of(nlp, toy_triples[3:6]))
    nlp.initialize(lambda: iter(examples_of(nlp, toy_triples[6:])))
    nlp.initialize()
    assert tagger.hmm is model
    assert model.counts == model_of(toy_triples[:3] + toy_triples[6:]).counts


def test_update_is_usable_at_once(pipeline, toy_triples, examples_of):
    nlp, tagger = pipeline(toy_triples)
    assert nlp("lol")[0].tag_ != "SLANG"
    nlp.update(examples_of(nlp, [[("lol", "SLANG", "INTJ")]]))
    assert [(token.tag_, token.pos_) for token in nlp("lol")] == [("SLANG", "INTJ")]
    reloaded, other = pipeline()
    other.from_bytes(tagger.to_bytes())
    text = "lol the blorp can bark ."
    assert [token.tag_ for token in reloaded(text)] == [token.tag_ for token in nlp(text)]


def test_loss_counts_wrong_tags(pipeline, toy_triples, examples_of):
    nlp, tagger = pipeline(toy_triples)
    assert nlp.update(examples_of(nlp, toy_triples[:2])) == {"hmm_tagger": 0}
    losses = nlp.update(examples_of(nlp, [[("the", "Y"), ("dog", "Z")]]), losses={"hmm_tagger": 1})
    assert losses == {"hmm_tagger": 3}
    assert 0 < tagger.update(raw_docs(nlp))["hmm_tagger"] < 7
    assert tagger.update([]) == {"hmm_tagger": 0}


def test_gold_partial_and_raw_in_one_update(pipeline, toy_sents, examples_of, model_of):
    nlp, tagger = pipeline()
    partial = [("the", "DT"), ("emu", None), ("sleeps", "VBZ")]
    first, second = raw_docs(nlp)
    batch = [first, Example(second, second.copy()), *examples_of(nlp, [*toy_sents, partial])]
    tagger.update(batch)
    tagger.update(batch)
    expected = model_of([*toy_sents, partial])
    expected.adapt(RAW)
    assert tagger.hmm.counts == expected.counts


def test_a_bare_doc_is_raw_even_when_tagged(pipeline, toy_sents, model_of):
    nlp, tagger = pipeline(toy_sents)
    tagger.update([nlp("the wombat sleeps .")])
    assert tagger.hmm.counts != model_of(toy_sents).counts
    tagger.hmm.forget_raw()
    assert tagger.hmm.counts == model_of(toy_sents).counts


def test_raw_docs_are_split_into_sentences(pipeline, toy_sents, model_of):
    nlp, tagger = pipeline(toy_sents * 3)
    tagger.update([nlp.make_doc("the wombat sleeps .\n\nthe emu barks .")])
    expected = model_of(toy_sents * 3)
    expected.adapt([["the", "wombat", "sleeps", "."], ["the", "emu", "barks", "."]])
    assert tagger.hmm.counts == expected.counts


def test_raw_text_needs_something_to_start_from(pipeline, toy_sents, examples_of, model_of):
    nlp, tagger = pipeline()
    docs = raw_docs(nlp)
    with pytest.raises(ValueError, match=r"tagged text.*dictionary"):
        tagger.update(docs)
    with pytest.raises(ValueError, match=r"tagged text.*dictionary"):
        nlp.initialize(lambda: [Example(doc, doc) for doc in docs])
    tagger.update([*examples_of(nlp, toy_sents), *docs])
    assert tagger.hmm.counts != model_of(toy_sents).counts


def test_a_dictionary_and_raw_text_start_a_model(pipeline, tmp_path):
    (tmp_path / "words.txt").write_text("the\tDT\nwombat\tNN\nsleeps\tVBZ\nsleeps\tNNS\n")
    nlp, tagger = pipeline()
    examples = [Example(doc, doc) for doc in raw_docs(nlp)]
    tagger.initialize(lambda: examples, dictionary=str(tmp_path / "words.txt"), iterations=3)
    expected = Model()
    expected.add_dictionary(tmp_path / "words.txt")
    expected.adapt(RAW, iterations=3)
    assert tagger.hmm.counts == expected.counts
    assert [token.tag_ for token in nlp("the wombat")] == ["DT", "NN"]


def test_empty_and_blank_examples_change_nothing(pipeline, toy_sents, model_of):
    nlp, tagger = pipeline(toy_sents)
    docs = [Doc(nlp.vocab), Doc(nlp.vocab, ["\n"], tags=["_SP"]), Doc(nlp.vocab, [" "], tags=["X"])]
    assert nlp.update([Example(doc, doc) for doc in docs]) == {"hmm_tagger": 0}
    assert tagger.hmm.counts == model_of(toy_sents).counts


def test_pos_alone_does_not_pollute_another_tag_set(pipeline, toy_triples, examples_of):
    nlp, tagger = pipeline(toy_triples)
    labels = tagger.labels
    with pytest.warns(UserWarning, match="pos_ but no tag_"):
        nlp.update(examples_of(nlp, [[("the", None, "DET"), ("emu", None, "NOUN")]]))
    assert tagger.labels == labels


def test_a_failed_update_changes_nothing(pipeline, toy_sents, examples_of, model_of):
    nlp, tagger = pipeline()
    good = examples_of(nlp, toy_sents)
    for bad in "text", Doc(nlp.vocab, ["x" * (MAX_WORD_LENGTH + 1)]):
        with pytest.raises((TypeError, ValueError), match=r"Example or a Doc|limit"):
            tagger.update([*good, bad])
        with pytest.raises((TypeError, ValueError), match=r"Example or a Doc|limit"):
            tagger.initialize(lambda bad=bad: [*good, bad])
        assert tagger.labels == ()
    tagger.update(good)
    assert tagger.hmm.counts == model_of(toy_sents).counts


def test_wrong_calls_show_the_right_one(pipeline):
    nlp, tagger = pipeline()
    with pytest.raises(TypeError, match="list of its own"):
        tagger.update(nlp.make_doc("dogs bark"))
    with pytest.raises(TypeError, match="lambda: examples"):
        tagger.initialize([])
    with pytest.raises(TypeError, match=r"Model\.load"):
        tagger.hmm = "en"
