"""What programs written for spaCy's own tagger expect of ours."""

import pickle
from functools import partial

import pytest
import spacy
from spacy.tokens import DocBin
from spacy.training import Example

from spacy_hmmtag import Model, load, read_tagged
from spacy_hmmtag.corpus.docs import sentences_of

TAGGED = [("I like green eggs", ["N", "V", "J", "N"]), ("Eat blue ham", ["V", "J", "N"])]


def example(nlp, text, tags):
    return Example.from_dict(nlp.make_doc(text), {"tags": tags})


@pytest.fixture
def nlp():
    nlp = spacy.blank("en")
    nlp.add_pipe("hmm_tagger")
    return nlp


def test_labels_can_be_declared_and_are_saved(nlp, tmp_path):
    tagger = nlp.get_pipe("hmm_tagger")
    assert [tagger.add_label(label) for label in ("Z", "N", "Z")] == [1, 1, 0]
    with pytest.raises(ValueError, match="must be a string"):
        tagger.add_label(9)
    with pytest.raises(ValueError, match="no counts yet"):
        nlp("Hello")
    nlp.initialize()
    assert nlp("Hello")[0].tag_ == "Z"
    tagger.initialize(lambda: [example(nlp, *each) for each in TAGGED], labels=["Y"])
    nlp.to_disk(tmp_path)
    for each in (nlp, spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))):
        assert each.get_pipe("hmm_tagger").labels == ("Z", "N", "Y", "J", "V")
        assert each.get_pipe("hmm_tagger").cfg["labels"] == ["Z", "N", "Y", "J", "V"]
        assert [token.tag_ for token in each("Eat green ham")] == ["V", "J", "N"]


def test_a_negated_tag_is_never_learned_and_is_unlearned(nlp, tmp_path):
    nlp.initialize(lambda: [example(nlp, *each) for each in [*TAGGED, ("So eat", ["!N", "V"])]])
    assert nlp("I like blue eggs")[0].tag_ == "N"
    negated = example(nlp, "I like blue eggs", ["!N", "V", "J", "N"])
    DocBin(docs=[negated.reference]).to_disk(tmp_path / "docs")
    assert next(read_tagged(tmp_path / "docs"))[0] == ("I", None)
    nlp.update([negated])
    nlp.update([example(nlp, "I like blue eggs", ["!N", "V", "J", "N"])])
    assert nlp("I like blue eggs")[0].tag_ != "N"
    assert nlp.get_pipe("hmm_tagger").labels == ("J", "N", "V")


def test_an_exclamation_mark_alone_is_a_tag(nlp):
    nlp.initialize(lambda: [example(nlp, "wow dogs", ["!", "N"])])
    assert nlp("wow")[0].tag_ == "!"


@spacy.Language.factory("float_probe", default_config={"value": 0.0})
def float_probe(nlp, name, value: float):
    return partial(float, value)


@pytest.mark.parametrize("value", [0.3, 0.1234567890123, 0.7, 1 / 3])
def test_a_float_setting_loads_unchanged(toy_sents, tmp_path, value):
    nlp = spacy.blank("en")
    tagger = nlp.add_pipe("hmm_tagger", config={"settings": {"dictionary_weight": value}})
    # Older releases of spaCy's config library cut a float before any component sees it.
    arrives = spacy.blank("en").add_pipe("float_probe", config={"value": value})()
    wanted = value if abs(arrives - value) < 1e-15 else round(value, 10)
    assert tagger.hmm.settings.dictionary_weight == wanted
    tagger.hmm.learn(toy_sents)
    for later in (tagger.hmm.settings.dictionary_weight, 2.0):
        tagger.hmm.configure(dictionary_weight=later)
        nlp.to_disk(tmp_path)
        assert spacy.load(tmp_path).get_pipe("hmm_tagger").hmm.settings == tagger.hmm.settings


@pytest.fixture
def parser(toy_triples):
    model = Model("syntax", lang="en")
    model.learn([(*token, number) for number, token in enumerate(sent)] for sent in toy_triples)
    return load(model, nbest=2)


def test_noun_chunks_warn_that_heads_are_not_enough(parser):
    with pytest.warns(UserWarning, match="noun_chunks needs labels"):
        list(parser("the dog barks").noun_chunks)


def test_analyze_pipes_lists_what_is_set(parser, nlp):
    def assigned(pipeline):
        return set(pipeline.analyze_pipes()["summary"]["hmm_tagger"]["assigns"])

    assert assigned(nlp) == {"token.tag", "token.pos"}
    assert assigned(parser) >= {"token.dep", "token.head", "token.lemma", "doc._.hmm_nbest"}
    assert assigned(pickle.loads(pickle.dumps(parser))) == assigned(parser)


def test_nbest_is_dropped_when_the_tokens_change(parser):
    doc = parser("the dog barks")
    assert len(doc._.hmm_nbest[0][0]) == 3
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2])
    assert doc._.hmm_nbest is doc[:]._.hmm_nbest is None
    with doc.retokenize() as retokenizer:
        retokenizer.split(doc[1], ["bark", "s"], heads=[(doc[1], 0)] * 2)
    assert doc._.hmm_nbest is None


def test_the_words_of_a_token_are_dropped_when_it_is_merged_or_split(french):
    nlp = load(french)
    merged, split, kept = (nlp("Il va au port.") for _ in range(3))
    with merged.retokenize() as retokenizer:
        retokenizer.merge(merged[2:4])
    with split.retokenize() as retokenizer:
        retokenizer.split(split[2], ["a", "u"], heads=[(split[2], 0)] * 2)
    with kept.retokenize() as retokenizer:
        retokenizer.merge(kept[:2])
    assert merged[2]._.hmm_words is split[2]._.hmm_words is None
    assert [word["form"] for word in kept[1]._.hmm_words] == ["à", "le"]
    assert sentences_of(merged, ())[0].forms == ["Il", "va", "au port", "."]


def test_half_a_surrogate_pair_gets_a_clear_error(french):
    with pytest.raises(ValueError, match="offset 3, which is half of a surrogate pair"):
        load(french)("Il \ud83d va")
