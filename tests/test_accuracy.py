"""Floors a little under the figures in the docs. They need the corpora."""

import sys
from pathlib import Path

import pytest

from spacy_hmmtag import Model, evaluate, read_sentences

sys.path.append(str(Path(__file__).parent.parent / "benchmarks"))

from accuracy import calibration_error, exact_accuracy
from measuring import accuracy, learned
from raw_text import sample
from splits import load_split, treebank_file, words_of


@pytest.mark.parametrize(
    ("name", "floor"),
    [
        ("EWT XPOS", 95.1),
        ("EWT UPOS", 95.6),
        ("PKU-300k", 94.7),
        ("Szeged UPOS", 94.5),
        ("Brown", 97.1),
    ],
)
def test_the_default_model(corpora, name, floor):
    split = load_split(corpora, name)
    assert accuracy(learned(split.train).tag_sents, split.test) >= floor


def test_pruning_costs_little_and_the_confidences_are_true(corpora):
    split = load_split(corpora, "EWT XPOS")
    model = learned(split.train)
    assert exact_accuracy(model, split.test) - accuracy(model.tag_sents, split.test) <= 0.02
    assert calibration_error(model, split.test) < 1.5


def test_a_few_corrections_leave_other_text_alone(corpora):
    split = load_split(corpora, "EWT XPOS")
    model = learned(split.train)
    before = accuracy(model.tag_sents, split.test)
    model.learn(split.dev[:20], weight=5)
    assert accuracy(model.tag_sents, split.test) >= before - 0.05


@pytest.mark.parametrize(
    ("name", "size", "gain"), [("EWT XPOS", 10_000, 0.8), ("PKU", 20_000, 1.2)]
)
def test_raw_text_helps_a_small_model(corpora, name, size, gain):
    split = load_split(corpora, name)
    gold, rest = sample(split.train, size, seed=0)
    model = learned(gold)
    before = accuracy(model.tag_sents, split.test)
    model.adapt(words_of(rest))
    assert accuracy(model.tag_sents, split.test) >= before + gain


@pytest.mark.parametrize("name", ["EWT XPOS", "Szeged UPOS"])
def test_the_same_raw_text_again_and_again_does_little_harm(corpora, name):
    split = load_split(corpora, name)
    model = learned(split.train)
    before = accuracy(model.tag_sents, split.test)
    for _ in range(20):
        model.adapt(words_of(split.dev))
    assert accuracy(model.tag_sents, split.test) >= before - 0.15


def test_segmentation(corpora):
    split = load_split(corpora, "PKU")
    scores = evaluate(learned(split.train, "chinese"), split.test)
    assert scores.word_f >= 0.96
    assert scores.word_and_tag_f >= 0.93


@pytest.mark.parametrize(
    ("name", "words", "sentences"),
    [
        ("Coptic", 95, 35),
        ("Gothic", 100, 33),
        ("Hebrew, HTB", 89, 99),
        ("Italian tweets", 99.2, 50),
        ("Telugu", 100, 94),
        ("Thai", 90.2, 24),
        ("Vietnamese", 92, 95),
    ],
)
def test_running_text(corpora, name, words, sentences):
    model = Model(morphology=False, lemmas=False)
    model.learn(read_sentences(treebank_file(corpora, name, "train")))
    found = evaluate(model, read_sentences(treebank_file(corpora, name, "test")), from_text=True)
    assert 100 * found.from_text["words"].f >= words
    assert 100 * found.from_text["sentences"].f >= sentences


def test_syntax(corpora):
    split = load_split(corpora, "EWT XPOS", heads=True)
    model = learned(split.train, "syntax")
    scores = evaluate(model, split.test)
    model.configure("default")
    assert scores.attachment >= 0.8
    assert 100 * scores.accuracy >= accuracy(model.tag_sents, split.test) + 0.1
