"""Cuts text on the word lattice, and gives the words their final tags."""

from heapq import nlargest
from itertools import filterfalse
from operator import itemgetter

import numpy as np

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.bulk.tagged import SPACE_TAG
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.operations.tagging import tag
from spacy_hmmtag.stages.tokens.unspaced.normalising import normalise
from spacy_hmmtag.stages.tokens.unspaced.word_lattice import WordLattice


def split_words(engine: Engine, text: str) -> list[str]:
    """The words, and each run of whitespace, which together are exactly the text."""
    _check(engine, text)
    normalised = normalise(text)
    with engine.workspace() as workspace:
        if not len(normalised.characters):
            return [text] * bool(text)
        lattice = workspace.part(WordLattice, len(text))
        return normalised.words(text, lattice.best(normalised.characters, normalised.rules))


def tag_words(engine: Engine, words: list[str]) -> list[tuple[str, str]]:
    """The lattice's tags saw one neighbour each; these see all that the model can."""
    visible = list(filterfalse(str.isspace, words))
    tags = iter(tag(engine, Batch.of_lists([visible])).tag_lists()[0])
    if len(visible) == len(words):
        return list(zip(words, tags, strict=True))
    return [(word, SPACE_TAG if word.isspace() else next(tags)) for word in words]


def best_splits(engine: Engine, text: str, n: int) -> list[tuple[list[str], float]]:
    """Distinct segmentations, each with the score of its best tags.

    Each state keeps the `n` best distinct ways to cut the text up to it.
    """
    _check(engine, text)
    normalised = normalise(text)
    if not len(normalised.characters):
        return [(split_words(engine, text), 0.0)]
    with engine.workspace() as workspace:
        graph = workspace.part(WordLattice, len(text)).graph(
            normalised.characters, normalised.rules
        )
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
        splits.append((normalised.words(text, cuts[::-1]), score))
    return splits


def _check(engine: Engine, text: str) -> None:
    if not isinstance(text, str):
        raise TypeError(f"Only a string can be segmented, not {text!r:.60}. For words, use tag().")
    if not engine.settings.segmentation:
        raise ValueError(
            "This model has not counted characters, so it cannot segment. "
            "Train one with the preset 'chinese', or with segmentation=True."
        )
