"""Tells from a model's counts what its words are made of, which chooses the lattice's weights."""

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.stages.tokens.unspaced.tables import CHARACTER_CLASSES

MAX_HAN_WORD = 2.5  # characters on average; Chinese and Japanese words have under two
MIN_SHARE = 0.05  # of the chunks, from which joins or clitics are a language's habit
MIN_RARE_SHARE = 0.003  # from which clitics are still worth a search
MAX_REWRITTEN = 8  # tokens for each clitic; with more, a token's readings are the real question
# How near to 0 or 1 a probability must be for its gap to need no search: between two letters, at a
# mark, and at a space. These trade time for accuracy.
FLOORS = {
    "words of chunks": (0.35, 0.1, 0.1),
    "words with rare clitics": (0.002, 0.1, 0.1),
    "words of letters": (0.002, 0.002, 0.1),
    "words of syllables": (0.35, 0.1, 0.002),
}


def unspaced_kind(statistics: Statistics) -> str:
    """Return the name of the weights for a script without spaces."""
    n_characters = statistics.counts[CHARACTER_CLASSES].total
    is_han = n_characters < MAX_HAN_WORD * statistics.counts[schema.LEXICON].total
    return "words of Han" if is_han else "words of unspaced letters"


def spaced_kind(
    n_spaces: float, n_joins: float, n_clitics: float, n_long_clitics: float, n_rewritten: float
) -> str:
    """Return the name of the weights for spaced text.

    A clitic is cut between two letters. A long one has two on each side, unlike `n't`.
    """
    if max(n_joins, n_clitics) > MIN_SHARE * n_spaces:
        return "words of syllables" if n_joins > n_clitics else "words of letters"
    has_some = n_long_clitics > max(MIN_RARE_SHARE * n_spaces, n_rewritten / MAX_REWRITTEN)
    return "words with rare clitics" if has_some else "words of chunks"
