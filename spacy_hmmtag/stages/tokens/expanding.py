"""Turns tokens into words, and reads an ambiguous token such as the French `des` in its context.

Equation 28 of docs/models.md.
"""

from collections.abc import Callable
from itertools import chain

import numpy as np

from spacy_hmmtag.bulk.batch import Batch, Expansions
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.encoded import Column, EncodedBatch
from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.counts.table import UNIT
from spacy_hmmtag.stages.tokens.multiword import MultiwordModel
from spacy_hmmtag.util.arrays import Floats, Ints

# The terms' weights, fitted by cross-validation on Wolof and Tamil.
RULE_WEIGHT, HMM_WEIGHT, UNIGRAM_WEIGHT, PAIR_WEIGHT, KNOWN_BONUS = 0.75, 0.45, -0.36, 0.6, 1.7
WINDOW = 2  # tokens on each side that the HMM reads
UNSEEN_COUNT = 0.05
PAIR_STRENGTH = 0.5


class Expander:
    """Finds the multiword tokens of batches. It is valid until the counts change."""

    def __init__(self, statistics: Statistics) -> None:
        self._statistics, self._model = statistics, MultiwordModel(statistics.counts)

    def expansions(
        self,
        tokens: Batch,
        encode: Callable[[Batch], EncodedBatch],
        log_probabilities: Callable[[EncodedBatch], Floats],
    ) -> Expansions:
        """Return the words of each token that is several.

        `log_probabilities` gives log P(words) for each sentence of a batch that `encode` has made.
        """
        if not (readings := self._model.readings_among(tokens.words)):
            return {}
        chosen = {at: options[0][1] for at, options in readings.items()}
        ambiguous = [at for at, options in readings.items() if len(options) > 1]
        ends = tokens.lengths.cumsum()
        windows: list[tuple[list[str], tuple[str, ...], list[str]]] = []
        for at, number in zip(ambiguous, np.searchsorted(ends, ambiguous, "right"), strict=True):
            before = range(max(at - WINDOW, ends[number] - tokens.lengths[number]), at)
            after = range(at + 1, min(at + 1 + WINDOW, ends[number]))
            left, right = (
                [word for i in side for word in chosen.get(i, (tokens.words[i],))]
                for side in (before, after)
            )
            windows += [(left, words, right) for _, words in readings[at]]
        if windows:
            encoded = encode(Batch.of_lists([list(chain(*window)) for window in windows]))
            sizes = np.array([list(map(len, window)) for window in windows], np.int64)
            hmm = log_probabilities(encoded).clip(min=-1e9)
            scores = iter((HMM_WEIGHT * hmm + self._word_terms(encoded, sizes)).tolist())
            for at in ambiguous:
                scored = [
                    (RULE_WEIGHT * np.log(p) + next(scores), each) for p, each in readings[at]
                ]
                chosen[at] = max(scored)[1]
        return {at: words for at, words in chosen.items() if len(words) > 1}

    def _word_terms(self, windows: EncodedBatch, sizes: Ints) -> Floats:
        """Return each window's terms for its reading's words, and for their two neighbours.

        `sizes` has a line for each window: its number of words before, in and after the reading.
        """
        counts, n_tokens = self._statistics.counts, self._statistics.n_tokens
        lower = windows.column(Column.LOWER)
        seen = counts[schema.CASELESS].totals(lower) / UNIT
        first, end, _ = sizes.cumsum().reshape(-1, 3).T
        unigrams = np.append(0, np.log(np.maximum(seen, UNSEEN_COUNT) / n_tokens).cumsum())
        # Item i is for the words i - 1 and i.
        pairs = np.stack([np.roll(lower, 1), lower, lower], axis=1)
        together = counts[schema.WORD_PAIR].look_up(pairs)[1] / UNIT
        by_chance = np.roll(seen, 1) * seen / n_tokens
        affinity = np.append(np.log((together + PAIR_STRENGTH) / (by_chance + PAIR_STRENGTH)), 0)
        terms: Floats = (
            UNIGRAM_WEIGHT * (unigrams[end] - unigrams[first])
            + PAIR_WEIGHT
            * (affinity[first] * (sizes[:, 0] > 0) + affinity[end] * (sizes[:, 2] > 0))
            + KNOWN_BONUS * (seen[first] > 0)
        )
        return terms
