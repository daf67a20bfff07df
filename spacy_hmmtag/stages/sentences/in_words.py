"""Finds the sentence ends in a run of words, from where those words stood in the gold text.

The odds of a break between the words a and b are the odds that a ends a sentence, times the odds
that b starts one, divided by the odds of a break anywhere. They are lowered if the two words have
often stood side by side. Where the odds are not decisive, the generative HMM scores the words
around the gap with and without the break.
"""

from collections.abc import Callable

import numpy as np

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.encoded import FIRST, LAST, Column, EncodedBatch
from spacy_hmmtag.counts.table import UNIT, Table
from spacy_hmmtag.counts.tag_tables import TagTables
from spacy_hmmtag.stages.sentences import tables
from spacy_hmmtag.util.arrays import Floats, Ids, Ints

# Pseudo-counts for smoothing.
PLACE_STRENGTH = 3 * UNIT
PAIR_STRENGTH = 0.5 * UNIT
# Log odds, tuned on EWT's development set. A false break costs more tags than a missed one.
MIN_LOG_ODDS = -3.0  # a gap below this is not considered further
RESCORE_ABOVE = -2.0  # between this and RESCORE_BELOW, the HMM is consulted
BREAK_ABOVE = 1.0
RESCORE_BELOW = 4.0
TAGGER_WEIGHT = 0.5  # of the HMM's log odds
WINDOW = 3  # words on each side of a gap that the HMM reads


def sentence_lengths(
    counts: TagTables,
    runs: Batch,
    encode: Callable[[Batch], EncodedBatch],
    log_probabilities: Callable[[EncodedBatch], Floats],
) -> Ints:
    """Return the lengths of the sentences within the runs of words. A run's end always ends one.

    `log_probabilities` gives log P(words) for each sentence of a batch that `encode` has made.
    """
    index = np.arange(len(runs.words), dtype=np.int64) if runs.index is None else runs.index
    is_break = np.zeros(len(index) + 1, np.bool_)  # before each word, and after the last
    is_break[runs.lengths.cumsum()] = True
    if len(index) and counts[tables.WORD_PLACES].total:
        gaps, odds = _log_odds(counts, encode(Batch.of_lists([runs.words])), index)
        unsure = (odds > RESCORE_ABOVE) & (odds < RESCORE_BELOW) & ~is_break[gaps]
        if unsure.any():
            scores = log_probabilities(encode(_windows(runs, index, gaps[unsure])))
            # An unsmoothed model may find both readings impossible.
            whole, halves = np.split(scores.clip(min=-1e9), [unsure.sum()])
            odds[unsure] += TAGGER_WEIGHT * (halves.reshape(-1, 2).sum(axis=1) - whole)
        is_break[gaps[odds > BREAK_ABOVE]] = True
    return np.diff(np.flatnonzero(is_break[1:]) + 1, prepend=0).astype(np.int64)


def _log_odds(counts: TagTables, types: EncodedBatch, index: Ints) -> tuple[Ints, Floats]:
    """Return the gaps that may be breaks, and their log odds.

    The text is the words of `types` in the order of `index`. A gap has the number of the word after
    it.
    """
    n_tokens = counts[tables.WORD_PLACES].total
    n_sentences = counts[schema.BIGRAMS].totals(np.zeros(1, np.uint32))[0]
    rate = (n_sentences + 1) / (n_tokens + n_sentences + 2)
    ends = starts = np.full(types.n_tokens, rate)
    for name, column in (tables.SHAPE_PLACES, Column.SHAPE), (tables.WORD_PLACES, Column.WORD):
        last, first, totals = _places(counts[name], types.column(column))
        ends = (last + PLACE_STRENGTH * ends) / (totals + PLACE_STRENGTH)
        starts = (first + PLACE_STRENGTH * starts) / (totals + PLACE_STRENGTH)
    odds = _logit(ends)[index[:-1]] + (_logit(starts) + np.log((1 - rate) / rate))[index[1:]]
    gaps = np.flatnonzero(odds > MIN_LOG_ODDS) + 1

    lower, left, right = types.column(Column.LOWER), index[gaps - 1], index[gaps]
    together = counts[schema.WORD_PAIR].look_up(lower[np.stack([left, right, right], axis=1)])[1]
    inside_left = (counts[schema.CASELESS].totals(lower[left]) + UNIT) * (1 - ends[left])
    inside_right = (counts[schema.CASELESS].totals(lower[right]) + UNIT) * (1 - starts[right])
    by_chance = inside_left * inside_right / (n_tokens + UNIT)
    return gaps, odds[gaps - 1] - np.log((together + PAIR_STRENGTH) / (by_chance + PAIR_STRENGTH))


def _places(table: Table, keys: Ids) -> tuple[Ints, Ints, Ints]:
    """Return how often each key was last in a sentence, first in one, and anywhere."""
    cells = np.empty((3, len(keys), 2), np.uint32)
    cells[:, :, 0], cells[:, :, 1] = keys, [[LAST], [FIRST], [FIRST | LAST]]
    found, totals = table.look_up(cells.reshape(-1, 2))
    last, first, alone = found.reshape(3, -1)
    return last + alone, first + alone, totals[: len(keys)]


def _windows(runs: Batch, index: Ints, gaps: Ints) -> Batch:
    """Return the words around each gap as one sentence, followed by the same split at the gap."""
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
