"""Finds the sentence ends in a run of words, from where those words have stood before.

A break after word a and before word b has the odds that a ends a sentence, times those that b
starts one, over those of any break; less, if the two have stood side by side. Where that leaves
doubt, the words around the gap are scored by the generative HMM with and without the break.
"""

import numpy as np

from spacy_hmmtag.arrays import Floats, Ids, Ints
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.batch import FIRST, LAST, Batch, Column
from spacy_hmmtag.counts.table import UNIT, Table
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.counts.text import Text
from spacy_hmmtag.engine import Engine
from spacy_hmmtag.workspace import Workspace

STRENGTH = 3 * UNIT
PAIR_STRENGTH = 0.5 * UNIT
# Log odds, tuned on EWT's development set. A false break costs more tags than a missed one.
HOPELESS = -3.0
DOUBTFUL = -2.0
ENOUGH = 1.0
CERTAIN = 4.0
TAGGER_WEIGHT = 0.5
WINDOW = 3


def sentence_lengths(engine: Engine, text: Text) -> Ints:
    """The lengths of the sentences within the text's runs. A run's end always ends one."""
    index = np.arange(len(text.words)) if text.index is None else text.index
    run_ends = text.lengths.cumsum()
    is_break = np.zeros(len(index) + 1, np.bool_)  # before each token, and after the last
    is_break[run_ends] = True
    with engine.workspace() as workspace:
        if len(index) and workspace.counts[schema.WORD_PLACES].total:
            types = workspace.encode(Text(text.words, np.array([len(text.words)], np.int64)))
            gaps, odds = _log_odds(workspace.counts, types, index)
            doubtful = (odds > DOUBTFUL) & (odds < CERTAIN) & ~is_break[gaps]
            if doubtful.any():
                gain = _gain_of_breaking(workspace, text, index, gaps[doubtful])
                odds[doubtful] += TAGGER_WEIGHT * gain
            is_break[gaps[odds > ENOUGH]] = True
    return np.diff(np.flatnonzero(is_break[1:]) + 1, prepend=0).astype(np.int64)


def _log_odds(counts: Counts, types: Batch, index: Ints) -> tuple[Ints, Floats]:
    """The gaps that may be breaks, each numbered as the token after it, and their log odds."""
    n_tokens = counts[schema.WORD_PLACES].total
    n_sentences = counts[schema.BIGRAMS].totals(np.zeros(1, np.uint32))[0]
    rate = (n_sentences + 1) / (n_tokens + n_sentences + 2)
    ends = starts = np.full(types.n_tokens, rate)
    for name, column in (schema.SHAPE_PLACES, Column.SHAPE), (schema.WORD_PLACES, Column.WORD):
        last, first, totals = _places(counts[name], types.column(column))
        ends = (last + STRENGTH * ends) / (totals + STRENGTH)
        starts = (first + STRENGTH * starts) / (totals + STRENGTH)
    odds = _logit(ends)[index[:-1]] + (_logit(starts) + np.log((1 - rate) / rate))[index[1:]]
    gaps = np.flatnonzero(odds > HOPELESS) + 1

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


def _gain_of_breaking(workspace: Workspace, text: Text, index: Ints, gaps: Ints) -> Floats:
    run_ends = text.lengths.cumsum()
    run = np.searchsorted(run_ends, gaps)
    before = np.minimum(WINDOW, gaps - (run_ends - text.lengths)[run])
    after = np.minimum(WINDOW, run_ends[run] - gaps)
    sizes = before + after
    tokens = np.arange(sizes.sum()) + np.repeat(gaps + after - sizes.cumsum(), sizes)
    words = [text.words[i] for i in index[tokens].tolist()]
    # Each window whole, and then each as two sentences.
    lengths = np.concatenate([sizes, np.stack([before, after], axis=1).ravel()])
    scores = workspace.decoder(workspace.generative_scoring).log_totals(
        workspace.encode(Text(words * 2, lengths))
    )
    scores = scores.clip(min=-1e9)  # an unsmoothed model may find both impossible
    gain: Floats = scores[len(gaps) :].reshape(-1, 2).sum(axis=1) - scores[: len(gaps)]
    return gain


def _logit(probability: Floats) -> Floats:
    return np.log(probability / np.maximum(1 - probability, 1e-12))
