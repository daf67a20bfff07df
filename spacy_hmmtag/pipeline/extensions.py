"""`token._.hmm_confidence`, and `hmm_nbest` on Docs and sentences."""

import math
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc, Span, Token

from spacy_hmmtag.bulk.tagged import SPACE_TAG
from spacy_hmmtag.model import Model
from spacy_hmmtag.pipeline.tokens import DocTokens
from spacy_hmmtag.util.arrays import Floats

CONFIDENCE = "hmm_confidence"
NBEST = "hmm_nbest"

ScoredPaths = tuple[tuple[tuple[str, ...], float], ...]


class SentencePaths(NamedTuple):
    paths: ScoredPaths  # with a tag for each token, whitespace included
    n: int  # how many were asked for


def register(*, confidence: bool, nbest: bool) -> None:
    if confidence and not Token.has_extension(CONFIDENCE):
        Token.set_extension(CONFIDENCE, default=None)
    for owner in (Doc, Span):
        if nbest and not owner.has_extension(NBEST):
            owner.set_extension(NBEST, getter=get_nbest)


def get_nbest(owner: Doc | Span) -> list[tuple[list[str], float]] | None:
    """Always shaped as `Model.nbest`: msgpack returns lists from a Doc and tuples from a DocBin."""
    paths = owner.doc.user_data.get(_nbest_key(owner))
    return None if paths is None else [(list(tags), score) for tags, score in paths]


def _nbest_key(owner: Doc | Span) -> Any:
    """Where spaCy keeps an extension's value, so that it moves when Docs are cut or joined."""
    bounds = (None, None) if isinstance(owner, Doc) else (owner.start_char, owner.end_char)
    return ("._.", NBEST, *bounds)


def write_confidence(doc: Doc, confidence: Floats) -> None:
    for token, value in zip(doc, confidence.tolist(), strict=True):
        token._.set(CONFIDENCE, None if math.isnan(value) else value)


def find_nbest(
    model: Model, tokens: DocTokens, fixed: Sequence[str | None] | None, n: int
) -> list[list[SentencePaths]]:
    """For each Doc, the best paths of each of its sentences."""
    words = tokens.listed_batch().words
    bounds = np.append(np.flatnonzero(tokens.opens_sentence), len(tokens))
    word_bounds = np.searchsorted(tokens.words, bounds).tolist()
    found: list[list[SentencePaths]] = [[] for _ in tokens.docs]
    for (start, end), (first, last) in zip(
        pairwise(bounds.tolist()), pairwise(word_bounds), strict=True
    ):
        held = fixed[first:last] if fixed else [None] * (last - first)
        best = model.nbest(words[first:last], n, fixed=held) if held else [([], 0.0)]
        row = np.full(end - start, SPACE_TAG, object)
        paths = []
        for tags, score in best:
            row[tokens.words[first:last] - start] = tags
            paths.append((tuple(row), score))
        found[tokens.doc_of_token[start]].append(SentencePaths(tuple(paths), n))
    return found


def write_nbest(doc: Doc, sentences: Sequence[SentencePaths]) -> None:
    doc.user_data[_nbest_key(doc)] = _join(sentences)
    start = 0
    for paths, _ in sentences:
        end = start + len(paths[0][0])
        doc.user_data[_nbest_key(doc[start:end])] = paths
        start = end


def _join(sentences: Sequence[SentencePaths]) -> ScoredPaths:
    """The best ways to take one path from each sentence. Sentences are scored independently."""
    # A way is its score and the (sentence, rank) wherever that is not the sentence's best path.
    ways: list[tuple[float, tuple[tuple[int, int], ...]]] = [(0.0, ())]
    for number, (paths, n) in enumerate(sentences):
        frontier = [(-ways[0][0] - score, 0, rank) for rank, (_, score) in enumerate(paths)]
        heapify(frontier)
        longer: list[tuple[float, tuple[tuple[int, int], ...]]] = []
        while frontier and len(longer) < n:
            cost, way, rank = heappop(frontier)
            longer.append((-cost, ways[way][1] + ((number, rank),) * bool(rank)))
            if way + 1 < len(ways):
                heappush(frontier, (-ways[way + 1][0] - paths[rank][1], way + 1, rank))
        ways = longer
    joined = []
    for score, detours in ways:
        ranks = dict(detours)
        parts = (paths[ranks.get(number, 0)][0] for number, (paths, _) in enumerate(sentences))
        joined.append((tuple(chain.from_iterable(parts)), score))
    return tuple(joined)
