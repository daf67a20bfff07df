"""Finds the sentence ends in a run of words, from where those words have stood before.

A break after word a and before word b has the odds that a ends a sentence, times those that b
starts one, over those of any break; less, if the two have stood side by side. Where that leaves
doubt, the words around the gap are scored by the generative HMM with and without the break.
"""

from collections.abc import Callable

import numpy as np

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.encoded import FIRST, LAST, Column, EncodedBatch
from spacy_hmmtag.counts.table import UNIT, Table
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.stages.sentences import tables
from spacy_hmmtag.util.arrays import Floats, Ids, Ints

STRENGTH = 3 * UNIT
PAIR_STRENGTH = 0.5 * UNIT
# Log odds, tuned on EWT's development set. A false break costs more tags than a missed one.
RULED_OUT = -3.0
UNSURE = -2.0
THRESHOLD = 1.0
CERTAIN = 4.0
TAGGER_WEIGHT = 0.5
WINDOW = 3


def sentence_lengths(
    counts: Counts,
    runs: Batch,
    encode: Callable[[Batch], EncodedBatch],
    log_probabilities: Callable[[EncodedBatch], Floats],
) -> Ints:
    """Return the lengths of the sentences within the runs of words. A run's end always ends one.

    `log_probabilities` gives log P(words) for each sentence of a batch that `encode` has made.
    """
    index = np.arange(len(runs.words)) if runs.index is None else runs.index
    is_break = np.zeros(len(index) + 1, np.bool_)  # before each word, and after the last
    is_break[runs.lengths.cumsum()] = True
    if len(index) and counts[tables.WORD_PLACES].total:
        gaps, odds = _log_odds(counts, encode(Batch.of_lists([runs.words])), index)
        unsure = (odds > UNSURE) & (odds < CERTAIN) & ~is_break[gaps]
        if unsure.any():
            scores = log_probabilities(encode(_windows(runs, index, gaps[unsure])))
            # An unsmoothed model may find both readings impossible.
            whole, halves = np.split(scores.clip(min=-1e9), [unsure.sum()])
            odds[unsure] += TAGGER_WEIGHT * (halves.reshape(-1, 2).sum(axis=1) - whole)
        is_break[gaps[odds > THRESHOLD]] = True
    return np.diff(np.flatnonzero(is_break[1:]) + 1, prepend=0).astype(np.int64)


def _log_odds(counts: Counts, types: EncodedBatch, index: Ints) -> tuple[Ints, Floats]:
    """The gaps that may be breaks, each numbered as the token after it, and their log odds."""
    n_tokens = counts[tables.WORD_PLACES].total
    n_sentences = counts[schema.BIGRAMS].totals(np.zeros(1, np.uint32))[0]
    rate = (n_sentences + 1) / (n_tokens + n_sentences + 2)
    ends = starts = np.full(types.n_tokens, rate)
    for name, column in (tables.SHAPE_PLACES, Column.SHAPE), (tables.WORD_PLACES, Column.WORD):
        last, first, totals = _places(counts[name], types.column(column))
        ends = (last + STRENGTH * ends) / (totals + STRENGTH)
        starts = (first + STRENGTH * starts) / (totals + STRENGTH)
    odds = _logit(ends)[index[:-1]] + (_logit(starts) + np.log((1 - rate) / rate))[index[1:]]
    gaps = np.flatnonzero(odds > RULED_OUT) + 1

    lower, left, right = types.column(Column.LOWER), index[gaps - 1], index[gaps]
    together = counts[schema.WORD_PAIR].look_up(lower[np.stack([left, right, right], axis=1)])[1]
    inside_left = (counts[schema.CASELESS].totals(lower[left]) + UNIT) * (1 - ends[left])
    inside_right = (counts[schema.CASELESS].totals(lower[right]) + UNIT) * (1 - starts[right])
    by_chance = inside_left * inside_right / (n_tokens + UNIT)
    return gaps, odds[gaps - 1] - np.log((together + PAIR_STRENGTH) / (by_chance + PAIR_STRENGTH))


def _places(table: Table, keys: Ids) -> tuple[Ints, Ints, Ints]:
    """How often each key was last in a sentence, first in one, and anywhere."""
    cells = np.empty((3, len(keys), 2), np.uint32)
    cells[:, :, 0], cells[:, :, 1] = keys, [[LAST], [FIRST], [FIRST | LAST]]
    found, totals = table.look_up(cells.reshape(-1, 2))
    last, first, alone = found.reshape(3, -1)
    return last + alone, first + alone, totals[: len(keys)]


def _windows(runs: Batch, index: Ints, gaps: Ints) -> Batch:
    """Return the words around each gap as one sentence, and after those as two sentences each."""
    run_ends = runs.lengths.cumsum()
    run = np.searchsorted(run_ends, gaps)
    before = np.minimum(WINDOW, gaps - (run_ends - runs.lengths)[run])
    after = np.minimum(WINDOW, run_ends[run] - gaps)
    sizes = before + after
    places = np.arange(sizes.sum()) + np.repeat(gaps + after - sizes.cumsum(), sizes)
    words = [runs.words[i] for i in index[places].tolist()]
    return Batch(words * 2, np.concatenate([sizes, np.stack([before, after], axis=1).ravel()]))


def _logit(probability: Floats) -> Floats:
    return np.log(probability / np.maximum(1 - probability, 1e-12))
