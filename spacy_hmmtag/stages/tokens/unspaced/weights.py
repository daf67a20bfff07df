"""The weights of equations 20 and 36 in docs/models.md, for two kinds of script."""

from typing import NamedTuple

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.stages.tokens.unspaced import tables

MAX_HAN_WORD = 2.5  # characters on average; Chinese and Japanese words have under two


class SegmenterWeights(NamedTuple):
    gap: float
    pair: float
    neighbour: float
    word: float
    new_word: float
    spelling: float
    word_formation: float  # of the terms that take a character to have a meaning of its own
    variety: float
    min_new_span: float  # the probability that the character model must give a new word's span


# Fitted to development text.
FOR_HAN = SegmenterWeights(0.48, 0.8, 0.65, -1.8, -0.7, 0.71, 1, 1.5, 0.003)
FOR_LETTERS = SegmenterWeights(0.8, 0.9, 0.8, 0.4, -1, 1, 0, 0.7, 0.01)


def weights_for(statistics: Statistics) -> SegmenterWeights:
    """Return the weights that suit the length of the gold text's words."""
    n_characters = statistics.counts[tables.CHARACTER_CLASSES].total
    is_han = n_characters < MAX_HAN_WORD * statistics.counts[schema.LEXICON].total
    return FOR_HAN if is_han else FOR_LETTERS
