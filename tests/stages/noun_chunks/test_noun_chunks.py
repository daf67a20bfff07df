"""Noun chunks: from trees to labels, the stage, and its files."""

import json

import pytest
from chunked import SENTENCES, TREEBANK, WORDS, chunker

from spacy_hmmtag import Model, Sentence, Word, evaluate, read_sentences
from spacy_hmmtag.util.noun_chunks import labels_of_tree, spans_of


def labels(tree):
    upos, heads, relations = zip(*(word.split("/") for word in tree.split()), strict=True)
    found = labels_of_tree(upos, list(map(int, heads)), relations)
    return found and "".join(found)


def chunks(model, words):
    (sentence,) = model.annotate_sents([words], columns=["noun_chunk"])
    return [" ".join(word.form for word in chunk) for chunk in sentence.noun_chunks]


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("DET/4/det ADV/3/advmod ADJ/4/amod NOUN/5/nsubj VERB/0/root", "BIIIO"),
        ("ADP/3/case DET/3/det NOUN/0/root ADP/5/case NOUN/3/nmod", "OBIOB"),
        ("PROPN/3/nmod:poss PART/1/case NOUN/0/root", "BII"),
        ("PROPN/3/nsubj PROPN/1/flat:name VERB/0/root PRON/3/iobj PRON/3/obj", "BIOBB"),
        ("NOUN/0/root ADJ/1/amod ADV/4/advmod ADJ/1/amod", "BIOO"),
        ("DET/2/det ADJ/0/root", "OO"),
        ("NOUN/2/obl ADJ/3/amod NOUN/0/root", "BII"),  # the outer of two chunks
        ("DET/2/det NOUN/1/nsubj", "BI"),  # a circle
        ("DET/2/dep NOUN/0/root", None),  # heads alone
        ("DET/2/det NOUN/3/pobj ADP/0/ROOT", None),  # not UD's relations
    ],
)
def test_a_tree_gives_its_labels(tree, expected):
    assert labels(tree) == expected


def test_labels_give_their_spans():
    assert list(spans_of("IOBIBBOI")) == [(0, 1), (2, 4), (4, 5), (5, 6), (7, 8)]


def test_a_treebank_teaches_them_and_they_come_only_on_request():
    model = chunker()
    assert chunks(model, WORDS) == ["the old cat", "a bird"]
    assert model.annotate_sents([WORDS])[0].words[0].noun_chunk is None
    assert evaluate(model, SENTENCES).noun_chunks == (1, 1, 1)
    wrong = Sentence(
        [Word(form, "NOUN", noun_chunk=at) for form, at in zip(WORDS, "BIIOOB", strict=True)]
    )
    assert evaluate(model, [wrong]).noun_chunks == (0.5, 0.5, 0.5)


def test_they_are_counts_like_the_rest():
    first, second, whole = Model(), Model(), chunker()
    first.learn(SENTENCES[:1])
    second.learn(SENTENCES[1:])
    second.merge(Model.from_bytes(first.to_bytes()))
    assert second.counts == whole.counts
    whole.forget(SENTENCES[1:])
    assert whole.counts == first.counts


def test_a_correction_of_the_labels_alone_holds_at_once():
    model = chunker()
    assert chunks(model, ["the", "old", "dog"]) == ["the old dog"]
    rows = [("the", "DET", "B"), ("old", "ADJ", "I"), ("dog", "NOUN", "B")]
    model.learn([Sentence([Word(form, upos, noun_chunk=at) for form, upos, at in rows])], 20)
    assert chunks(model, ["the", "old", "dog"]) == ["the old", "dog"]


def test_a_given_label_is_kept_and_a_bad_one_is_refused():
    model = chunker()
    assert chunks(model, Sentence([Word("the", noun_chunk="O"), Word("dog")])) == ["dog"]
    before = model.to_bytes()
    with pytest.raises(ValueError, match="'B', 'I', 'O' or None, not 'B-NP'"):
        model.learn([Sentence([Word("dog", "NOUN", noun_chunk="B-NP")])])
    assert model.to_bytes() == before


def test_the_setting_leaves_them_out():
    assert chunks(chunker(noun_chunks=False), WORDS) == []


@pytest.mark.parametrize("format", ["conllu", "jsonl", "csv"])
def test_the_command_line_writes_what_it_can_read(format, hmmtag):
    hmmtag("train", "-", "-o", "m.hmm", input=TREEBANK)
    flags = "-m", "m.hmm", "-o", f"out.{format}", "--noun-chunks", "--output-format", format
    hmmtag("tag", *flags, input=" ".join(WORDS))
    (sentence,) = read_sentences(f"out.{format}")
    assert "".join(word.noun_chunk for word in sentence.words) == "BIIOBI"
    scores = json.loads(hmmtag("evaluate", "m.hmm", f"out.{format}", "--json").stdout)
    assert scores["noun_chunks"]["f"] == 1
