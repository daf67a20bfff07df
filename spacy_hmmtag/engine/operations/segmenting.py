"""Split unspaced text into words with the word lattice, and then tag the words."""

from heapq import nlargest
from operator import itemgetter

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch, checked_text
from spacy_hmmtag.core.bulk.kernels import pairs_of, without_spaces
from spacy_hmmtag.core.bulk.tagged import SPACE_TAG
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations.tagging import tag_in
from spacy_hmmtag.stages.tokens.kernels import cut
from spacy_hmmtag.stages.tokens.stage import with_listed_words
from spacy_hmmtag.stages.tokens.unspaced.segmenting import (
    best_words,
    normalised_text,
    word_lattice,
)


def segment(engine: Engine, text: str) -> list[tuple[str, str]]:
    """Return the best segmentation, with tags. Its words and whitespace join to exactly `text`."""
    text = _checked(engine, text)
    with engine.workspace() as workspace:
        return _tagged(workspace, _with_listed_words(workspace, best_words(workspace, text)))


def _with_listed_words(workspace: Workspace, pieces: list[str]) -> list[str]:
    """Return the words and runs of whitespace, with any that spell a listed word joined."""
    if not workspace.statistics.has(schema.LISTED_WORDS):
        return pieces
    text = "".join(pieces)
    batch = with_listed_words(workspace, Batch.of_texts([text], [[without_spaces(pieces)]]))
    spacing = batch.checked_spacing()
    return cut(text, sorted({0, *spacing.starts.tolist(), *spacing.ends.tolist(), len(text)}))


def _tagged(workspace: Workspace, words: list[str]) -> list[tuple[str, str]]:
    """Return `(word, tag)` pairs for a segmentation. Whitespace gets `SPACE_TAG`.

    The words are tagged again with the full model, because the word lattice chose its tags from
    only one neighbour each.
    """
    non_spaces = without_spaces(words)
    tagged = tag_in(workspace, Batch(non_spaces, np.array([len(non_spaces)], np.int64)))
    if len(non_spaces) == len(words):
        return pairs_of(words, tagged.tags, tagged.tag_names)
    remaining = iter(tagged.own_names())
    return [(word, SPACE_TAG if word.isspace() else next(remaining)) for word in words]


def segment_nbest(engine: Engine, text: str, n: int) -> list[tuple[list[tuple[str, str]], float]]:
    """Return the `n` best distinct segmentations, each with its tags and its best path's score.

    This is Viterbi's search, except that each state keeps the `n` best distinct ways to cut the
    text up to it.
    """
    text = _checked(engine, text)
    with engine.workspace() as workspace:
        normalised = normalised_text(workspace, text)
        if not len(normalised.characters):
            return [(_tagged(workspace, [text] * bool(text)), 0.0)]
        graph = word_lattice(workspace, text).graph(normalised.characters, normalised.rules)
    path_ids: dict[tuple[int, int], int] = {}  # (a path's id, one more cut) -> the new path's id
    paths = [[(-1, 0.0)]]  # for each state, its best `(path id, score)` pairs
    for end, arcs in graph:
        scores: dict[int, float] = {}
        for source, arc_score in arcs:
            for path, score in paths[source]:
                scores[path] = max(score + arc_score, scores.get(path, -np.inf))
        best = nlargest(n, scores.items(), key=itemgetter(1))
        paths.append(
            [(path_ids.setdefault((path, end), len(path_ids)), score) for path, score in best]
        )
    back_pointers = list(path_ids)
    splits: dict[tuple[str, ...], float] = {}
    with engine.workspace() as workspace:
        for path, score in paths[-1]:
            cuts = []
            while (path := back_pointers[path][0]) >= 0:
                cuts.append(back_pointers[path][1])
            words = _with_listed_words(workspace, normalised.words(text, cuts[::-1]))
            splits.setdefault(tuple(words), score)
        return [(_tagged(workspace, list(words)), score) for words, score in splits.items()]


def _checked(engine: Engine, text: str) -> str:
    """Return the text as a plain string, or raise if it is none or the model cannot segment."""
    if not isinstance(text, str):
        raise TypeError(f"Only a string can be segmented, not {text!r:.60}. For words, use tag().")
    with engine.statistics() as statistics:
        can_segment = engine.settings.segmentation or statistics.has_characters
    if not can_segment:
        raise ValueError(
            "This model has not counted characters, so it cannot segment. "
            "Train one with the preset 'chinese', or with segmentation=True."
        )
    return checked_text(text)
