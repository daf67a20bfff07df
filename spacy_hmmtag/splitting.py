"""Finds the sentence ends in a run of words, from where those words have stood before."""

import numpy as np

from spacy_hmmtag.arrays import Floats, Ids, Ints
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.batch import FIRST, LAST, Column
from spacy_hmmtag.counts.table import UNIT, Table
from spacy_hmmtag.counts.text import Text
from spacy_hmmtag.engine import Engine

STRENGTH = 3 * UNIT
PAIR_STRENGTH = 0.5
MIN_ODDS = 1.0


def sentence_lengths(engine: Engine, text: Text) -> Ints:
    """The lengths of the sentences within the text's runs. A run's end always ends one.

    A break after word a and before word b has the odds that a ends a sentence, times those that
    b starts one, over those of any break; less, if the two have stood side by side.
    """
    with engine.workspace() as workspace:
        counts = workspace.counts
        batch = workspace.encode(Text(text.words, text.lengths, index=text.index))
        n_tokens = counts[schema.WORD_PLACES].total
        n_sentences = counts[schema.BIGRAMS].totals(np.zeros(1, np.uint32))[0]
        rate = (n_sentences + 1) / (n_tokens + n_sentences + 2)
        ends = starts = np.full(batch.n_tokens, rate)
        for name, column in (schema.SHAPE_PLACES, Column.SHAPE), (schema.WORD_PLACES, Column.WORD):
            ends = _share(counts[name], batch.column(column), LAST, ends)
            starts = _share(counts[name], batch.column(column), FIRST, starts)
        lower = batch.column(Column.LOWER)
        seen = counts[schema.CASELESS].totals(lower) + UNIT
        pairs = np.stack([lower[:-1], lower[1:], lower[1:]], axis=1)
        together = counts[schema.WORD_PAIR].look_up(pairs)[1]
    by_chance = seen[:-1] * (1 - ends[:-1]) * seen[1:] * (1 - starts[1:]) / (n_tokens + UNIT)
    affinity = (together + PAIR_STRENGTH * UNIT) / (by_chance + PAIR_STRENGTH * UNIT)
    odds = _odds(ends[:-1]) * _odds(starts[1:]) * (1 - rate) / rate / affinity
    breaks = np.union1d(np.flatnonzero(odds > MIN_ODDS) + 1, text.lengths.cumsum())
    return np.diff(breaks[breaks > 0], prepend=0).astype(np.int64)


def _share(table: Table, keys: Ids, place: int, prior: Floats) -> Floats:
    there, totals = table.look_up(np.stack([keys, np.full_like(keys, place)], axis=1))
    alone, _ = table.look_up(np.stack([keys, np.full_like(keys, FIRST | LAST)], axis=1))
    return (there + alone + STRENGTH * prior) / (totals + STRENGTH)


def _odds(probability: Floats) -> Floats:
    return probability / np.maximum(1 - probability, 1e-12)
