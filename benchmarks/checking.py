"""How many planted errors `check` finds. As a script, it fits `suspects.WEIGHTS` on dev splits."""

import random
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from measuring import table, timed
from splits import ALL_TREEBANKS, treebank_file

from spacy_hmmtag import Model, check, read_sentences
from spacy_hmmtag.reports.checking import comparable, cross_validated
from spacy_hmmtag.reports.suspects import WEIGHTS, disagreements
from spacy_hmmtag.sentence import ANALYSIS_FIELDS

SHARE = 0.01
TOP = 100
SHOWN = ("Gothic", "EWT", "Szeged", "Maltese", "Wolof")


def plant(sentences, fields, *, alike=0.0):
    """Change SHARE of the values of each field, and return their places.

    The new value is any other, or with the probability `alike` one that a similar word has.
    """
    chance, planted = random.Random(0), set()
    places = [(s, i, word) for s, each in enumerate(sentences) for i, word in enumerate(each.words)]
    for field in fields:
        similar = defaultdict(set)
        for *_, word in places:
            if (value := getattr(word, field)) is not None:
                similar[word.form[-2:]].add(value)
        values = set().union(*similar.values())
        for s, i, word in chance.sample(places, round(SHARE * len(places))):
            old, is_alike = getattr(word, field), chance.random() < alike
            others = (is_alike and similar[word.form[-2:]] - {old}) or values - {old}
            if old is not None and others:
                setattr(word, field, chance.choice(sorted(others)))
                planted.add((s, i, field))
    return planted


def read(corpora, name, part, *, tags_alone=False):
    sentences = list(read_sentences(treebank_file(corpora, name, part)))
    for word in (word for each in sentences for word in each.words) if tags_alone else ():
        word.tag = word.feats = word.lemma = None
    return sentences


def row(corpora, name):
    cells = [name]
    for tags_alone, alike in (True, 0), (False, 1), (False, 0):
        sentences = read(corpora, name, "train", tags_alone=tags_alone)
        planted = {place[:2] for place in plant(sentences, ["upos"], alike=alike)}
        report, seconds = timed(check, sentences)
        found = [each for each in report.suspects[:TOP] if each.column == "upos"]
        cells.insert(1, sum((each.sentence - 1, each.id - 1) in planted for each in found))
    return [*cells, report.words, f"{seconds:.0f} s"]


def tables(corpora):
    """Yield the name and Markdown of the table "checking"."""
    header = ["Treebank", "Any tag", "A similar word's tag", "Any tag, no other column"]
    yield "checking", table([*header, "Words", "Time"], [row(corpora, name) for name in SHOWN])


def fit(corpora):
    """Return the weights of a logistic regression, by Newton's method."""
    terms, labels = [], []
    for name in ALL_TREEBANKS:
        for tags_alone in (False, True):
            gold = comparable(read(corpora, name, "dev", tags_alone=tags_alone))
            planted = plant(gold, ANALYSIS_FIELDS, alike=0.5)
            for each in disagreements(gold, cross_validated(Model(tokenization=False), gold, 5)):
                terms.append(each.terms)
                labels.append(each[:3] in planted)
    x, y, weights = np.array(terms, float), np.array(labels), np.zeros(len(WEIGHTS))
    for _ in range(20):
        p = 1 / (1 + np.exp(-x @ weights))
        curvature = (x.T * (p * (1 - p))) @ x + np.eye(len(weights))
        weights -= np.linalg.solve(curvature, x.T @ (p - y) + weights)
    return weights


if __name__ == "__main__":
    for name, weight in zip(WEIGHTS, fit(Path(sys.argv[1])), strict=True):
        print(f'    "{name}": {weight:.2f},')
