"""What is counted. A table's name says it all.

`lower-1 lower > tag` counts the tag against the previous and the present word in lower case.
A prefix such as `raw:` puts a table in a ledger apart from the gold counts.
"""

import re
from enum import Enum
from functools import cache
from typing import NamedTuple

from spacy_hmmtag.counts.batch import Column


class Kind(Enum):
    """What a field's values number, and so how they are translated between two models."""

    SYMBOL = "symbol"
    TAG = "tag"
    NUMBER = "number"


_NUMBER_BOUNDS = {"upos": 17, "place": 4}
_KINDS = {
    **dict.fromkeys(("word", "lower", "suffix", "shape", "prefix", "ending"), Kind.SYMBOL),
    "tag": Kind.TAG,
    **dict.fromkeys(_NUMBER_BOUNDS, Kind.NUMBER),
}
_FIELD = re.compile(r"([a-z_]+)([+-]\d)?")

RAW = "raw: "
DICTIONARY = "dictionary: "
SYNTAX = "syntax: "

LEXICON = "word > tag"
CASELESS = "lower > tag"
UNIGRAMS = "> tag"
BIGRAMS = "tag-1 > tag"
TRIGRAMS = "tag-2 tag-1 > tag"
NGRAMS = (UNIGRAMS, BIGRAMS, TRIGRAMS)  # these also count the boundary that ends a sentence
TAG_BEFORE = "word tag > tag-1"
TAG_AFTER = "word tag > tag+1"
PREVIOUS_WORD = "lower-1 > tag"
WORD_PAIR = "lower lower+1 > tag"
WORD_PLACES = "word > place"
SHAPE_PLACES = "shape > place"
UPOS_OF_TAG = "tag > upos"


class Clue(NamedTuple):
    """A table that speaks of a token, and the estimate that it is smoothed towards."""

    table: str
    parent: str
    strength: float  # pseudo-counts for each distinct outcome in a row
    weight: float = 1  # for UD tags; those of the main tags are a setting


TAG_CLUES = (
    Clue(PREVIOUS_WORD, UNIGRAMS, 4),
    Clue("lower+1 > tag", UNIGRAMS, 4),
    Clue("lower-2 > tag", UNIGRAMS, 4),
    Clue("lower+2 > tag", UNIGRAMS, 4),
    Clue("lower-1 lower > tag", LEXICON, 3),
    Clue(WORD_PAIR, LEXICON, 3),
)
UPOS_CLUES = (
    Clue("tag lower > upos", UPOS_OF_TAG, 1),
    Clue("tag lower tag+1 > upos", "tag lower > upos", 2),
)

TOKEN_TABLES = (
    *(LEXICON, CASELESS, TAG_BEFORE, TAG_AFTER, WORD_PLACES, SHAPE_PLACES),
    *(clue.table for clue in TAG_CLUES),
)
UPOS_TABLES = (UPOS_OF_TAG, *(clue.table for clue in UPOS_CLUES))

# What raw text shows of a rare word without tagging it: its neighbours and its casings.
NEIGHBOUR_WORDS = ("raw: word > lower-1", "raw: word > lower+1")
NEIGHBOUR_TAGS = ("raw: word > tag-1", "raw: word > tag+1")
CASINGS = "raw: lower > shape"
PROFILES = (*NEIGHBOUR_WORDS, *NEIGHBOUR_TAGS, CASINGS)

ALL_TABLES = (
    *(*TOKEN_TABLES, *NGRAMS, *UPOS_TABLES, *PROFILES),
    *(RAW + name for name in (LEXICON, *NGRAMS)),
    *(DICTIONARY + name for name in (LEXICON, UNIGRAMS)),
)


@cache
def fields(name: str) -> tuple[tuple[str, int], ...]:
    """Each field's column and distance from the present token, with the outcome last."""
    return tuple(
        (column, int(shift or 0)) for column, shift in _FIELD.findall(name.rpartition(":")[2])
    )


@cache
def kinds(name: str) -> tuple[Kind, ...]:
    return tuple(_KINDS[column] for column, _ in fields(name))


@cache
def offsets(name: str) -> tuple[int, ...]:
    """Where each field lies in a batch's matrix, from the start of the present token's line."""
    return tuple(
        shift * Column.N_COLUMNS + Column[column.upper()] for column, shift in fields(name)
    )


def bound(column: str, n_symbols: int, n_tags: int) -> int:
    """The number of values that a field can take."""
    return _NUMBER_BOUNDS.get(column) or (n_tags if _KINDS[column] is Kind.TAG else n_symbols)
