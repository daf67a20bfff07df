"""Cuts text on the word lattice, and gives the words their final tags."""

from collections.abc import Iterable, Iterator
from heapq import nlargest
from itertools import filterfalse
from operator import itemgetter

import numpy as np

from spacy_hmmtag.counts.text import Text
from spacy_hmmtag.engine import Engine
from spacy_hmmtag.operations.tagging import annotate
from spacy_hmmtag.segmentation.spelling import spell
from spacy_hmmtag.segmentation.word_lattice import WordLattice

SPACE_TAG = "_SP"


def split_words(engine: Engine, text: str) -> list[str]:
    """The words, and each run of whitespace, which together are exactly the text."""
    _check(engine, text)
    spelling = spell(text)
    with engine.workspace() as workspace:
        if not len(spelling.characters):
            return [text] * bool(text)
        lattice = workspace.part(WordLattice, len(text))
        return spelling.words(text, lattice.best(spelling.characters, spelling.rules))


def tag_words(engine: Engine, words: list[str]) -> list[tuple[str, str]]:
    """The lattice's tags saw one neighbour each; these see all that the model can."""
    spoken = list(filterfalse(str.isspace, words))
    tags = iter(annotate(engine, Text(spoken, np.array([len(spoken)], np.int64))).tag_lists()[0])
    if len(spoken) == len(words):
        return list(zip(words, tags, strict=True))
    return [(word, SPACE_TAG if word.isspace() else next(tags)) for word in words]


def best_splits(engine: Engine, text: str, n: int) -> list[tuple[list[str], float]]:
    """Distinct segmentations, each with the score of its best tags.

    Each state keeps the `n` best distinct ways to cut the text up to it.
    """
    _check(engine, text)
    spelling = spell(text)
    if not len(spelling.characters):
        return [(split_words(engine, text), 0.0)]
    with engine.workspace() as workspace:
        graph = workspace.part(WordLattice, len(text)).graph(spelling.characters, spelling.rules)
    numbers: dict[tuple[int, int], int] = {}  # (a way to cut, one more cut) -> the longer way
    ways = [[(-1, 0.0)]]
    for end, arcs in graph:
        scores: dict[int, float] = {}
        for source, step in arcs:
            for way, score in ways[source]:
                scores[way] = max(score + step, scores.get(way, -np.inf))
        best = nlargest(n, scores.items(), key=itemgetter(1))
        ways.append([(numbers.setdefault((way, end), len(numbers)), score) for way, score in best])
    links = list(numbers)
    splits = []
    for way, score in ways[-1]:
        cuts = []
        while (way := links[way][0]) >= 0:
            cuts.append(links[way][1])
        splits.append((spelling.words(text, cuts[::-1]), score))
    return splits


def presplit(engine: Engine, sents: Iterable[Iterable[str]]) -> Iterator[Iterable[str]]:
    """Sentences given as strings become lists of words; the others pass as they are."""
    for sent in sents:
        if isinstance(sent, str):
            sent = [word for word in split_words(engine, sent) if not word.isspace()]
        yield sent


def _check(engine: Engine, text: str) -> None:
    if not isinstance(text, str):
        raise TypeError(f"Only a string can be segmented, not {text!r:.60}. For words, use tag().")
    if not engine.settings.segmentation:
        raise ValueError(
            "This model has not counted characters, so it cannot segment. "
            "Train one with the preset 'chinese', or with segmentation=True."
        )
