"""How tables are named, and the tables that several stages read.

A table's name lists its fields, with the outcome last. `lower-1 lower > tag` counts the tag against
the previous and the present word in lower case. A prefix such as `raw: ` marks counts that are kept
apart from the gold ones, or those of another stage. Names are saved in model files, so never change
one.
"""

import re
from collections.abc import Sequence
from enum import Enum
from functools import cache

from spacy_hmmtag.counts.encoded import Column


class FieldType(Enum):
    """The kind of id that a field holds. Symbols and tags are renumbered between two models."""

    SYMBOL = "symbol"
    TAG = "tag"
    NUMBER = "number"


N_NEIGHBOUR_CODES = 32
N_ENDING_CODES = 2**15  # endings are hashed, as a row cannot hold every one that there might be
# The fields that hold plain numbers, and how many values each can take.
_NUMBER_BOUNDS = {
    "ending": N_ENDING_CODES,
    "upos": 17,
    "place": 4,
    "character": 0x110000,
    "class": 128,
    "gap": 2,
    "gaps_two": 4,
    "gaps_three": 8,
    "gaps_four": 16,
    "side": 2,
    "between": 60,
    "context": 2**31,  # a hash, as are the next two
    "window": 2**31,
    "token": 2**31,
    "position": 3,
    "cut": 2,
    "join": 2,
    "neighbour": N_NEIGHBOUR_CODES,
    "bond": 12,  # the kind of arc between two words, and their distance
}
_FIELD = re.compile(r"([a-z_]+)([+-]\d)?")

RAW = "raw: "
DICTIONARY = "dictionary: "
SENTENCES = "sentences: "
TOKENS = "tokens: "
MULTIWORD_RULES = TOKENS + "rule > cut"  # each rule that was used, with the outcome 1
CHARACTERS = "characters: "
UPOS = "upos: "
FEATURES = "features: "
LEMMAS = "lemmas: "
SYNTAX = "syntax: "
# A model can count three tag sets, each in its own copy of the tag stage's tables: its own tags, UD
# tags, and UD tags with their features.
TAG_SETS = ("", UPOS, FEATURES)

LEXICON = "word > tag"
CASELESS = "lower > tag"
UNIGRAMS = "> tag"
BIGRAMS = "tag-1 > tag"
TRIGRAMS = "tag-2 tag-1 > tag"
NGRAMS = (UNIGRAMS, BIGRAMS, TRIGRAMS)  # these also count the boundary that ends a sentence
TAG_BEFORE = "word tag > tag-1"
TAG_AFTER = "word tag > tag+1"
WORD_PAIR = "lower lower+1 > tag"
WHOLE_WORDS = DICTIONARY + "word > join"  # those that a dictionary lists without a tag
HINTS = "hints: word > hint"  # which all tag sets share
UPOS_OF_TAG = "tag > upos"
UPOS_OF_WORD = "tag lower > upos"

_WORD_COLUMNS = tuple(column.name.lower() for column in Column if column < Column.N_COLUMNS)


@cache
def in_tag_set(name: str, prefix: str) -> str:
    """Return the name of a table's copy for one of the TAG_SETS."""
    source, colon, rest = name.rpartition(": ")
    return name if name == HINTS else source + colon + prefix + rest


@cache
def tag_set_of(name: str) -> str:
    """Return which of the TAG_SETS the table's tags are from."""
    return next((prefix for prefix in TAG_SETS[1:] if prefix in name), "")


@cache
def fields(name: str) -> tuple[tuple[str, int], ...]:
    """Return each field's column and its distance from the present word, with the outcome last."""
    return tuple(
        (column, int(shift or 0)) for column, shift in _FIELD.findall(name.rpartition(":")[2])
    )


def _field_type(column: str) -> FieldType:
    if column in _NUMBER_BOUNDS:
        return FieldType.NUMBER
    return FieldType.TAG if column.endswith("tag") else FieldType.SYMBOL


@cache
def field_types(name: str) -> tuple[FieldType, ...]:
    """Return the type of each of the table's fields, with the outcome last."""
    return tuple(_field_type(column) for column, _ in fields(name))


@cache
def offsets(name: str, columns: Sequence[str] = _WORD_COLUMNS) -> tuple[int, ...]:
    """Return where each field lies in a matrix with these columns, from the present line's start.

    The default matrix is that of an `EncodedBatch`.
    """
    return tuple(shift * len(columns) + columns.index(column) for column, shift in fields(name))


def bound(column: str, n_symbols: int, n_tags: int) -> int:
    """Return the number of values that a field can take."""
    is_tag = _field_type(column) is FieldType.TAG
    return _NUMBER_BOUNDS.get(column) or (n_tags if is_tag else n_symbols)
