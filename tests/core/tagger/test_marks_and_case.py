"""Marks that the model has never seen, and sentences that are all in one case."""

import pytest

from spacy_hmmtag import Model, evaluate, read_tagged


@pytest.mark.parametrize(
    ("text", "place", "tag", "upos"),
    [
        ("He said `` yes ''", 2, "``", "PUNCT"),
        ("He said `` yes ''", 4, "''", "PUNCT"),
        ("a dog -LRB- or two -RSB-", 2, "-LRB-", "PUNCT"),
        ("a dog -LRB- or two -RSB-", 5, "-RRB-", "PUNCT"),
        ("„ Ja ” , he said", 0, "``", "PUNCT"),
        ("⁃ Add salt", 0, None, "PUNCT"),
        ("It costs ₴ 5", 2, "$", "SYM"),
        ("Great job 🙂", 2, "NFP", "SYM"),
        ("Great job 👩‍👩‍👧", 2, "NFP", "SYM"),
    ],
)
def test_an_unseen_mark_is_tagged_like_its_kind(bundled, text, place, tag, upos):
    word = bundled.annotate_sents([text.split()])[0].words[place]
    assert (word.tag, word.upos) == (tag or word.tag, upos)


def test_penn_spellings_serve_plain_marks_until_those_are_learned():
    model = Model()
    model.learn([[("-LRB-", "L"), ("a", "N"), ("b", "N"), ("-RRB-", "R")]])
    assert model.tag([")", "("]) == ["R", "L"]
    model.learn([[("(", "N")]])
    assert model.tag(["("]) == ["N"]


@pytest.mark.parametrize("recase", [str.lower, str.title, str.upper])
def test_a_sentence_in_one_case_is_tagged_like_an_ordinary_one(bundled, recase):
    words = ["Police", "seek", "witnesses", "after", "storm", "damages", "school", "in", "London"]
    found = bundled.annotate_sents([list(map(recase, words))])[0].words
    assert [word.upos for word in found[-3:]] == ["NOUN", "ADP", "PROPN"]
    assert [word.lemma for word in found[-3:]] == ["school", "in", "London"]


def test_a_name_alone_keeps_its_capitals(bundled):
    assert bundled.tag(["New", "York", "Times"])[1:] in (["NNP", "NNP"], ["NNP", "NNPS"])


def test_accuracy_holds_in_every_case(corpora):
    model = Model()
    model.learn(read_tagged(corpora / "en_ewt-ud-train.conllu", column="upos"))
    dev = list(read_tagged(corpora / "en_ewt-ud-dev.conllu", column="upos"))
    for recase in (str.lower, str.capitalize, str.upper):
        assert (
            evaluate(model, [[(recase(word), tag) for word, tag in sent] for sent in dev]).accuracy
            > 0.935
        )
