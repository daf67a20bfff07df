"""What a model's gold text shows of how its language ends sentences."""

from typing import NamedTuple

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.kernels import LAST, UNIT
from spacy_hmmtag.stages.sentences.tables import LENGTHS

# How a language shows its ends: clearly by marks, weakly by marks or spaces, or not at all.
MARKED, WEAK, BARE = "marked", "weakly marked", "bare"
CLEAR_RATE, WEAK_RATE = 0.72, 0.3
CLEAR_SHARE, WEAK_SHARE = 0.5, 0.3  # of the sentences, that must end in shapes with such a rate
MAX_MEAN_LENGTH = 35  # words; longer lines with no clear ends are paragraphs
USUAL_SPREAD, SPREAD_STRENGTH = 0.65, 10


class Habits(NamedTuple):
    n_sentences: float
    mean_length: float
    spread: float  # the standard deviation of the lengths' logarithms
    marking: str
    has_sentences: bool


def end_weights(marking: str, is_counted: bool, has_stop: bool) -> str | None:
    """Return the name of a gap's weights, or None if its first odds are final.

    `is_counted` says whether counts of running text gave those odds.
    """
    if marking == BARE:  # its gold text cannot speak against a stop
        return None if has_stop else f"{BARE} ends"
    place = (" at stops" if has_stop else " elsewhere") * (marking == MARKED)
    return f"{marking} ends{place}{', in text' * is_counted}"


def habits_of(statistics: Statistics) -> Habits:
    fields, amounts = statistics.counts.cells(schema.SHAPE_PLACES)
    shapes = np.unique(fields[:, 0], return_inverse=True)[1]
    last = np.bincount(shapes, amounts * (fields[:, 1] & LAST > 0))
    n_sentences = last.sum() + UNIT
    rates = last / np.bincount(shapes, amounts)  # at which each shape, such as `.`, ends a sentence
    marking = WEAK
    if last[rates >= CLEAR_RATE].sum() >= CLEAR_SHARE * n_sentences:
        marking = MARKED
    elif last[rates >= WEAK_RATE].sum() < WEAK_SHARE * n_sentences:
        marking = WEAK if statistics.has_characters else BARE
    mean_length = (amounts.sum() + UNIT) / n_sentences
    has_sentences = len(amounts) > 0 and (
        statistics.has(schema.SENTENCES) or mean_length <= MAX_MEAN_LENGTH or marking == MARKED
    )
    return Habits(n_sentences / UNIT, mean_length, _spread(statistics), marking, has_sentences)


def _spread(statistics: Statistics) -> float:
    fields, amounts = statistics.counts.cells(LENGTHS)
    shares = np.bincount(fields[:, 0], amounts / UNIT, minlength=2)[1:]
    logs = np.log(np.arange(1, len(shares) + 1))
    squares = shares @ (logs - shares @ logs / (shares.sum() or 1)) ** 2
    variance = (squares + SPREAD_STRENGTH * USUAL_SPREAD**2) / (shares.sum() + SPREAD_STRENGTH)
    return float(variance**0.5)
