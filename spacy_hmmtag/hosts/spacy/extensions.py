"""The custom attributes: `hmm_words` and `hmm_confidence` on tokens, `hmm_nbest` on the rest."""

import math
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc, Span, Token

from spacy_hmmtag.core.bulk.tagged import SPACE_TAG
from spacy_hmmtag.corpus.docs import WORDS, set_words_of_token, words_of_token
from spacy_hmmtag.hosts.spacy.multiword import ExpandedTokens
from spacy_hmmtag.hosts.spacy.tokens import DocTokens
from spacy_hmmtag.model import Model
from spacy_hmmtag.util.arrays import Floats

CONFIDENCE = "hmm_confidence"
NBEST = "hmm_nbest"
_TOKEN_LENGTHS = "hmm_nbest_lengths"  # which show whether the tokens have changed since

ScoredPaths = tuple[tuple[tuple[str, ...], float], ...]


class SentencePaths(NamedTuple):
    """The best taggings of one sentence, with their scores."""

    paths: ScoredPaths  # with a tag for each token, whitespace included
    n: int  # how many were asked for


def register(*, confidence: bool, nbest: bool) -> None:
    """Register `hmm_words` and the chosen attributes with spaCy, unless they already exist."""
    if not Token.has_extension(WORDS):
        Token.set_extension(WORDS, getter=words_of_token, setter=set_words_of_token)
    if confidence and not Token.has_extension(CONFIDENCE):
        Token.set_extension(CONFIDENCE, default=None)
    for owner in (Doc, Span):
        if nbest and not owner.has_extension(NBEST):
            owner.set_extension(NBEST, getter=get_nbest)


def get_nbest(owner: Doc | Span) -> list[tuple[list[str], float]] | None:
    """Return the stored `(tags, score)` pairs, or None if there are none for these tokens.

    They are converted to the types that `Model.nbest` returns, because msgpack restores them as
    lists from a Doc and as tuples from a DocBin.
    """
    paths = owner.doc.user_data.get(_nbest_key(owner))
    lengths = owner.doc.user_data.get(_nbest_key(owner, _TOKEN_LENGTHS))
    if paths is None or any(len(tags) != len(owner) for tags, _ in paths):
        return None
    is_stale = lengths is not None and list(lengths) != list(map(len, owner))
    return None if is_stale else [(list(tags), score) for tags, score in paths]


def _nbest_key(owner: Doc | Span, name: str = NBEST) -> Any:
    """Return spaCy's own `user_data` key for the value, so it survives cutting or joining Docs."""
    bounds = (None, None) if isinstance(owner, Doc) else (owner.start_char, owner.end_char)
    return ("._.", name, *bounds)


def write_confidence(doc: Doc, confidence: Floats) -> None:
    """Set each token's `hmm_confidence`, with None in place of NaN."""
    for token, value in zip(doc, confidence.tolist(), strict=True):
        token._.set(CONFIDENCE, None if math.isnan(value) else value)


def find_nbest(
    model: Model, tokens: DocTokens, expanded: ExpandedTokens, n: int
) -> list[list[SentencePaths]]:
    """Return, for each Doc, the `n` best paths of each of its sentences.

    Paths that differ only inside a multiword token count as one.
    """
    batch = expanded.words
    mains = np.arange(len(batch.words)) if expanded.mains is None else expanded.mains
    bounds = np.append(np.flatnonzero(tokens.opens_sentence), len(tokens))
    word_bounds, spans = np.searchsorted(tokens.words, bounds).tolist(), batch.spans()
    by_doc: list[list[SentencePaths]] = [[] for _ in tokens.docs]
    for (start, end), (first, last) in zip(
        pairwise(bounds.tolist()), pairwise(word_bounds), strict=True
    ):
        row = np.full(end - start, SPACE_TAG, object)
        paths = {} if first < last else {tuple(row): 0.0}
        if first < last:
            span = next(spans)
            for tags, score in model.nbest(
                batch.words[span], n, fixed=batch.tags and batch.tags[span]
            ):
                row[tokens.words[first:last] - start] = [
                    tags[i] for i in mains[first:last] - span.start
                ]
                paths.setdefault(tuple(row), score)
        by_doc[tokens.doc_of_token[start]].append(SentencePaths(tuple(paths.items()), n))
    return by_doc


def write_nbest(doc: Doc, sentences: Sequence[SentencePaths]) -> None:
    """Store the best paths of each sentence, and those of the whole Doc."""
    lengths = tuple(doc.to_array("LENGTH").tolist())
    doc.user_data[_nbest_key(doc)] = _join(sentences)
    doc.user_data[_nbest_key(doc, _TOKEN_LENGTHS)] = lengths
    start = 0
    for paths, _ in sentences:
        end = start + len(paths[0][0])
        doc.user_data[_nbest_key(doc[start:end])] = paths
        doc.user_data[_nbest_key(doc[start:end], _TOKEN_LENGTHS)] = lengths[start:end]
        start = end


def _join(sentences: Sequence[SentencePaths]) -> ScoredPaths:
    """Return a Doc's best paths, which each take one path from every sentence.

    Sentences are scored independently, so their scores add.
    """
    # A prefix is a path through the sentences so far. It is stored as its score, and a
    # (sentence, rank) pair for each sentence in which it does not take the best path.
    prefixes: list[tuple[float, tuple[tuple[int, int], ...]]] = [(0.0, ())]
    for number, (paths, n) in enumerate(sentences):
        frontier = [(-prefixes[0][0] - score, 0, rank) for rank, (_, score) in enumerate(paths)]
        heapify(frontier)
        extended: list[tuple[float, tuple[tuple[int, int], ...]]] = []
        while frontier and len(extended) < n:
            cost, prefix, rank = heappop(frontier)
            extended.append((-cost, prefixes[prefix][1] + ((number, rank),) * bool(rank)))
            if prefix + 1 < len(prefixes):
                heappush(frontier, (-prefixes[prefix + 1][0] - paths[rank][1], prefix + 1, rank))
        prefixes = extended
    joined = []
    for score, choices in prefixes:
        ranks = dict(choices)
        parts = (paths[ranks.get(number, 0)][0] for number, (paths, _) in enumerate(sentences))
        joined.append((tuple(chain.from_iterable(parts)), score))
    return tuple(joined)
