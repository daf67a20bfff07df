from itertools import product

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_hmmtag import Model


def tags(doc):
    return [token.tag_ for token in doc]


def pos(doc):
    return [token.pos_ for token in doc]


def test_both_columns_are_the_models(pipeline, toy_triples):
    nlp, tagger = pipeline(toy_triples)
    doc = nlp("the dog is red .")
    assert tags(doc) == tagger.hmm.tag(doc.text.split()) == ["DT", "NN", "VBZ", "JJ", "."]
    assert pos(doc) == ["DET", "NOUN", "AUX", "ADJ", "PUNCT"]
    assert tagger.labels == tuple(sorted({tag for sent in toy_triples for _, tag, _ in sent}))


def test_english_out_of_the_box():
    nlp = spacy.blank("en")
    nlp.add_pipe("hmm_tagger", config={"pretrained": "en"})
    doc = nlp("She has a new car.")
    assert tags(doc) == ["PRP", "VBZ", "DT", "JJ", "NN", "."]
    assert pos(doc)[2:] == ["DET", "ADJ", "NOUN", "PUNCT"]


@pytest.mark.parametrize("column", ["tags", "pos"])
def test_ud_tags_alone_fill_pos(pipeline, toy_triples, column):
    nlp, _ = pipeline()
    examples = [
        Example.from_dict(Doc(nlp.vocab, words), {column: upos})
        for words, _, upos in (zip(*sent, strict=True) for sent in toy_triples)
    ]
    nlp.initialize(lambda: examples)
    doc = nlp("the dog barks")
    assert pos(doc) == tags(doc) == ["DET", "NOUN", "VERB"]


def test_tag_map_gives_pos_for_another_tag_set(pipeline, toy_sents):
    nlp, _ = pipeline(toy_sents, tag_map={"DT": "DET", "NN": "NOUN"})
    assert pos(nlp("the dog barks")) == ["DET", "NOUN", ""]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"tag_map": {"NN": "noun"}}, "takes only"),
        ({"tag_map": {":": "PUNCT"}}, "JSON file"),
        ({"preset": "quadgram"}, "no preset"),
        ({"settings": {"bean": 0}}, "Did you mean 'beam'"),
        ({"nbest": -1}, "nbest must be"),
    ],
)
def test_bad_config_is_refused_at_once(pipeline, config, message):
    with pytest.raises(ValueError, match=message):
        pipeline(**config)


def test_untrained_component_names_the_remedy(pipeline):
    nlp, tagger = pipeline()
    assert tagger.labels == ()
    with pytest.raises(ValueError, match="'pretrained': 'en'"):
        nlp("dogs bark")


def test_whitespace_never_reaches_the_model(pipeline, toy_triples):
    nlp, tagger = pipeline(toy_triples)
    doc = nlp("red\n\nblorp")
    first, last = tagger.hmm.tag(["red", "blorp"])
    assert tags(doc) == [first, "_SP", last]
    assert [token.pos_ == "SPACE" for token in doc] == [False, True, False]


def test_empty_and_blank_docs_among_others(pipeline, toy_triples):
    nlp, tagger = pipeline(toy_triples, confidence=True, nbest=2)
    texts = ["", " ", "the dog", "", "\n a cat", ""]
    expected = [[], ["_SP"], ["DT", "NN"], [], ["_SP", "DT", "NN"], []]
    assert [tags(doc) for doc in nlp.pipe(texts)] == expected
    assert [tags(nlp(text)) for text in texts] == expected
    tagger.set_annotations([], tagger.predict([]))


def test_tags_that_are_spacy_symbols(pipeline):
    nlp, _ = pipeline([[("a", "root"), ("b", "number"), ("c", "X"), ("NOUN", "n")]])
    assert tags(nlp("a b c NOUN")) == ["root", "number", "X", "n"]


def test_one_sentence_corpus_tags_a_number(pipeline):
    nlp, _ = pipeline([[("dogs", "NNS"), ("bark", "VBP")]])
    assert tags(nlp("42")) in (["NNS"], ["VBP"])


def test_predict_changes_nothing_and_fits_only_its_docs(pipeline, toy_triples):
    nlp, tagger = pipeline(toy_triples)
    docs = [nlp.make_doc("the dog"), nlp.make_doc("we can go")]
    predicted = tagger.predict(docs)
    with pytest.raises(ValueError, match="same Docs"):
        tagger.set_annotations(docs[::-1], predicted)
    assert not any(doc.has_annotation("TAG") for doc in docs)
    tagger.set_annotations(docs, predicted)
    assert tags(docs[1]) == ["PRP", "MD", "VB"]


def test_other_annotation_is_left_alone(pipeline, toy_triples):
    nlp, _ = pipeline(toy_triples)
    labels = {"heads": [1, 1], "deps": ["nsubj", "ROOT"], "ents": ["B-PER", "O"]}
    doc = Doc(nlp.vocab, ["Mia", "walked"], morphs=["Number=Sing", "Tense=Past"], **labels)
    others = ["HEAD", "DEP", "ENT_TYPE", "MORPH", "SENT_START"]
    before = doc.to_array(others).tolist()
    assert nlp(doc).to_array(others).tolist() == before
    assert tags(doc) == ["NNP", "VBD"]


@pytest.mark.parametrize(("overwrite", "expected"), [(False, ("Z", "X")), (True, ("DT", "DET"))])
def test_overwrite(pipeline, toy_triples, overwrite, expected):
    nlp, _ = pipeline(toy_triples, overwrite=overwrite)
    doc = nlp(Doc(nlp.vocab, ["the", "dog"], tags=["Z", ""], pos=["X", ""]))
    assert [(token.tag_, token.pos_) for token in doc] == [expected, ("NN", "NOUN")]


def test_overwrite_keeps_pos_that_the_model_cannot_give(pipeline, toy_sents):
    nlp, _ = pipeline(toy_sents, overwrite=True)
    assert pos(nlp(Doc(nlp.vocab, ["the"], pos=["DET"]))) == ["DET"]


@pytest.mark.parametrize("column", ["tags", "pos"])
def test_fixed_tags_guide_their_neighbours(pipeline, column):
    sents = [[("a", "DET"), ("b", "NOUN")]] * 5 + [[("a", "PRON"), ("b", "VERB")]] * 3
    for fixed, expected in (False, "NOUN"), (True, "VERB"):
        nlp, _ = pipeline(sents, fixed=fixed, preset="bigram")
        assert pos(nlp(Doc(nlp.vocab, ["a", "b"], **{column: ["PRON", ""]}))) == ["PRON", expected]


def test_fixed_tag_that_the_model_lacks_stays(pipeline, toy_triples):
    nlp, _ = pipeline(toy_triples, fixed=True, overwrite=True, nbest=2)
    doc = nlp(Doc(nlp.vocab, ["the", "dog"], tags=["", "PET"]))
    assert tags(doc) == doc._.hmm_nbest[0][0] == ["DT", "PET"]


def test_given_boundaries_are_used_and_missing_ones_guessed(pipeline):
    sents = [[("x", "FIRST"), ("x", "INNER"), (".", ".")]] * 20
    nlp, _ = pipeline(sents, preset="bigram")
    marked = Doc(nlp.vocab, ["x", "x", "\n", "x", "x"], sent_starts=[1, -1, 1, -1, -1])
    assert tags(nlp(marked)) == ["FIRST", "INNER", "_SP", "FIRST", "INNER"]
    unmarked = nlp("x x . x x . x x .")
    assert tags(unmarked) == ["FIRST", "INNER", "."] * 3
    assert not unmarked.has_annotation("SENT_START")


def test_batches_do_not_change_the_tags(pipeline, toy_triples):
    nlp, _ = pipeline(toy_triples)
    texts = ["the can . we can", "bark", "dogs bark . the  bark is red", "blorp the chase"]
    assert [tags(doc) for doc in nlp.pipe(texts, batch_size=3)] == [tags(nlp(t)) for t in texts]


def test_docs_of_other_vocabularies(pipeline, toy_triples):
    source, tagger = pipeline(toy_triples)
    nlp = spacy.blank("xx")
    nlp.add_pipe("hmm_tagger", source=source)
    assert tags(nlp("the blorp")) == tagger.hmm.tag(["the", "blorp"])
    docs = tagger.pipe([spacy.blank("xx")("the dog"), spacy.blank("xx")("we can go")])
    assert [tags(doc) for doc in docs] == [["DT", "NN"], ["PRP", "MD", "VB"]]


def test_error_handler_gets_the_batch(pipeline):
    nlp, tagger = pipeline()
    failed = []
    tagger.set_error_handler(lambda name, component, docs, error: failed.extend(docs))
    assert list(nlp.pipe(["a", "b"])) == []
    assert [doc.text for doc in failed] == ["a", "b"]


def test_memory_zone(pipeline, toy_triples, model_of, examples_of):
    nlp, tagger = pipeline()
    tagger.hmm = model_of(toy_triples)
    with nlp.memory_zone():
        assert tags(nlp("the dog")) == ["DT", "NN"]
        nlp.update(examples_of(nlp, [[("lol", "SLANG")]]))
    assert "DT" in nlp.vocab.strings
    assert "lol" not in nlp.vocab.strings
    assert tags(nlp("lol")) == ["SLANG"]


def test_a_tag_that_a_memory_zone_took_away_is_added_again(pipeline, model_of):
    nlp, tagger = pipeline()
    tagger.hmm = model_of([[("lol", "SLANG")]])
    with nlp.memory_zone():
        assert tags(nlp("SLANG")) == ["SLANG"]  # the word is stored first, and only for the zone
    assert tags(nlp("lol")) == ["SLANG"]


def test_confidence_is_the_probability_of_the_tag(pipeline, toy_triples):
    nlp, tagger = pipeline(toy_triples, confidence=True)
    doc = nlp(Doc(nlp.vocab, ["the", "blorp", " ", "bark"], tags=["Z", "", "", ""]))
    (sentence,) = tagger.hmm.annotate_sents(
        [["the", "blorp", "bark"]], columns=["upos", "confidence"]
    )
    expected = [None, sentence.words[1].confidence, None, sentence.words[2].confidence]
    assert [token._.hmm_confidence for token in doc] == pytest.approx(expected, abs=0.02)


def test_extensions_are_opt_in(pipeline, toy_triples):
    nlp, _ = pipeline(toy_triples)
    assert nlp("the dog").user_data == {}


def test_nbest_of_a_doc_joins_those_of_its_sentences(pipeline, toy_triples):
    nlp, tagger = pipeline(toy_triples, nbest=5)
    sents = [["blorp", "bark"], ["zim", "can"], ["the", "flurb"]]
    words = [word for sent in sents for word in sent]
    doc = nlp(Doc(nlp.vocab, words, sent_starts=[1, -1] * 3))
    lists = [tagger.hmm.nbest(sent, 5) for sent in sents]
    for span, expected in zip(doc.sents, lists, strict=True):
        assert span._.hmm_nbest == expected
    ways = {
        tuple(tag for path, _ in way for tag in path): sum(score for _, score in way)
        for way in product(*lists)
    }
    best = pytest.approx(sorted(ways.values(), reverse=True)[:5])
    assert [score for _, score in doc._.hmm_nbest] == best
    assert [ways.pop(tuple(path)) for path, _ in doc._.hmm_nbest] == best


def test_extensions_survive_docbin(pipeline, toy_triples):
    nlp, _ = pipeline(toy_triples, confidence=True, nbest=3)
    doc = nlp("the blorp\nbarks")
    packed = DocBin(docs=[doc], store_user_data=True).to_bytes()
    (copy,) = DocBin(store_user_data=True).from_bytes(packed).get_docs(nlp.vocab)
    assert copy[1]._.hmm_confidence == doc[1]._.hmm_confidence > 0
    assert copy._.hmm_nbest == copy[:]._.hmm_nbest == doc._.hmm_nbest
    assert copy._.hmm_nbest[0][0] == tags(doc)


def test_heads_are_written_on_request(pipeline, toy_trees):
    nlp, tagger = pipeline(toy_trees, preset="syntax", heads=True)
    words = ["the", "\n", "dog", "barks", ".", "we", "can", "go", "."]
    doc = nlp(Doc(nlp.vocab, words, sent_starts=[1, -1, -1, -1, -1, 1, -1, -1, -1]))
    assert [head for _, head in tagger.hmm.parse(["the", "dog", "barks", "."])] == [2, 3, 0, 3]
    assert [token.head.i for token in doc] == [2, 3, 3, 3, 3, 7, 7, 7, 7]
    assert [sent.root.dep_ for sent in doc.sents] == ["ROOT", "ROOT"]
    parsed = Doc(nlp.vocab, ["the", "dog"], heads=[0, 0], deps=["ROOT", "obj"])
    assert [token.dep_ for token in nlp(parsed)] == ["ROOT", "obj"]
    nlp, _ = pipeline(toy_trees, preset="syntax")
    assert not nlp("the dog barks .").has_annotation("DEP")


def test_a_sentence_too_long_to_parse_keeps_its_bounds(pipeline, toy_trees):
    nlp, _ = pipeline(toy_trees, preset="syntax", heads=True)
    words = ["dogs", "bark", *["the", "dog"] * 500]
    doc = nlp(Doc(nlp.vocab, words, sent_starts=[i in (0, 2) for i in range(len(words))]))
    assert [len(sent) for sent in doc.sents] == [2, 1000]
    assert [token.has_head() for token in doc[:4]] == [True, True, False, False]
    assert doc.has_annotation("TAG", require_complete=True)


def test_heads_need_trees(pipeline, toy_triples):
    nlp, _ = pipeline(toy_triples, heads=True)
    with pytest.raises(ValueError, match="no trees"):
        nlp("the dog")


@pytest.mark.parametrize("preset", ["baseline", "unigram", "bigram", "trigram", "arc", "mfm"])
def test_presets_over_a_saved_model(pipeline, toy_sents, model_of, tmp_path, preset):
    model_of(toy_sents).save(tmp_path / "toy.hmm")
    nlp, tagger = pipeline(
        pretrained=str(tmp_path / "toy.hmm"), preset=preset, settings={"beam": 0}
    )
    assert tagger.hmm.settings == Model(preset, beam=0).settings
    assert tags(nlp("the dog barks . a cat sleeps .")) == ["DT", "NN", "VBZ", "."] * 2


def test_scores(pipeline, toy_triples, examples_of):
    nlp, _ = pipeline(toy_triples)
    gold = [("the", "DT", "DET"), ("\n", "_SP", "SPACE"), ("dog", "NN", "X"), ("blorp", "Z", "X")]
    scores = nlp.evaluate(examples_of(nlp, [gold]))
    assert scores["tag_acc"] == pytest.approx(2 / 3)
    assert scores["pos_acc"] == pytest.approx(1 / 3)
    assert (scores["tag_acc_known"], scores["tag_acc_unknown"]) == (1, 0)
    scores = nlp.evaluate(examples_of(nlp, [[("the", None, "DET")]]))
    assert [scores[name] for name in ("tag_acc", "pos_acc", "tag_acc_known")] == [None, 1, 1]


def test_words_that_share_a_place_in_the_cache_are_kept_apart(monkeypatch):
    monkeypatch.setattr("spacy_hmmtag.hosts.spacy.component.N_RECENT_WORDS", 1)
    nlp = spacy.blank("xx")
    nlp.add_pipe("hmm_tagger").hmm.learn([[("a", "A"), ("b", "B"), ("c" * 40, "C")]] * 3)
    for text in ("a a b", "b \n" + "c" * 40, "a b a"):
        assert [token.tag_ for token in nlp(text) if not token.is_space] == [
            word[0].upper() for word in text.split()
        ]


def test_a_dictionary_of_ud_tags_keeps_both_columns(toy_triples):
    nlp, docs = spacy.blank("en"), []
    tagger = nlp.add_pipe("hmm_tagger")
    for words, tags, pos in (map(list, zip(*sent, strict=True)) for sent in toy_triples):
        docs.append(Doc(nlp.vocab, words, tags=tags, pos=pos))
    examples = [Example(Doc(nlp.vocab, [token.text for token in doc]), doc) for doc in docs]
    tagger.initialize(lambda: examples, dictionary={"zorble": "VERB"})
    token = nlp("the zorble")[1]
    assert (token.pos_, token.tag_[:2], "VERB" in tagger.hmm.tags) == ("VERB", "VB", False)
