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


N_ENDING_CODES = 2**15  # endings are hashed, as a row cannot hold every one that there might be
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
    "bond": 12,
}
_FIELD = re.compile(r"([a-z_]+)([+-]\d)?")

RAW = "raw: "
DICTIONARY = "dictionary: "
CHARACTERS = "characters: "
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
UPOS_OF_WORD = "tag lower > upos"


class Clue(NamedTuple):
    """A table that speaks of a token, and the estimate that it is smoothed towards."""

    table: str
    parent: str
    strength: float  # pseudo-counts for each distinct outcome in a row
    weight: float = 1  # for UD tags; those of the main tags are a setting


TAG_CLUES = (
    Clue("shape > tag", UNIGRAMS, 4),
    Clue("suffix > tag", UNIGRAMS, 4),
    Clue(PREVIOUS_WORD, UNIGRAMS, 4),
    Clue("lower+1 > tag", UNIGRAMS, 4),
    Clue("lower-2 > tag", UNIGRAMS, 4),
    Clue("shape-1 > tag", UNIGRAMS, 4),
    Clue("shape+1 > tag", UNIGRAMS, 4),
    Clue("suffix-1 > tag", UNIGRAMS, 4),
    Clue("lower+1 lower+2 > tag", "lower+1 > tag", 3),
    Clue("shape-1 shape shape+1 > tag", "shape > tag", 3),
    Clue("lower-1 shape > tag", "shape > tag", 3),
    Clue("shape lower+1 > tag", "shape > tag", 3),
    Clue("lower-1 suffix > tag", "suffix > tag", 3),
    Clue("suffix lower+1 > tag", "suffix > tag", 3),
    Clue("lower-1 lower > tag", LEXICON, 3),
    Clue(WORD_PAIR, LEXICON, 3),
    Clue("lower-2 lower > tag", LEXICON, 3),
    Clue("lower lower+2 > tag", LEXICON, 3),
    Clue("lower suffix+1 > tag", LEXICON, 3),
    Clue("shape-1 lower shape+1 > tag", LEXICON, 3),
)
UPOS_CLUES = (
    Clue(UPOS_OF_WORD, UPOS_OF_TAG, 1),
    Clue("tag lower tag+1 > upos", UPOS_OF_WORD, 2),
    Clue("tag-1 tag lower > upos", UPOS_OF_WORD, 3, 0.7),
)

TOKEN_TABLES = (
    *(LEXICON, CASELESS, TAG_BEFORE, TAG_AFTER, WORD_PLACES, SHAPE_PLACES),
    *(clue.table for clue in TAG_CLUES),
)
UPOS_TABLES = (UPOS_OF_TAG, *(clue.table for clue in UPOS_CLUES))

# What raw text shows of a rare word without tagging it: its neighbours, casings and relatives.
NEIGHBOUR_WORDS = ("raw: word > lower-1", "raw: word > lower+1")
NEIGHBOUR_TAGS = ("raw: word > tag-1", "raw: word > tag+1")
CASINGS = "raw: lower > shape"
ENDINGS = "raw: stem > ending"
LONGEST_ENDING = 3
PROFILES = (*NEIGHBOUR_WORDS, *NEIGHBOUR_TAGS, CASINGS, ENDINGS)

CHARACTER_NGRAMS = (
    "characters: character > gaps_two",
    "characters: character-1 character > gaps_three",
    "characters: character-2 character-1 character > gaps_four",
)
CHARACTER_CLASSES = "characters: class > gaps_two"
CLASS_PAIRS = "characters: class-1 class > gap"
CHARACTER_TABLES = (*CHARACTER_NGRAMS, CHARACTER_CLASSES, CLASS_PAIRS)
LISTED_PAIRS = "characters: character-1 character > gap"  # inside a dictionary's words

# A head's modifiers, outward on each side. The boundary tag is the stop.
MODIFIER_TABLES = (
    "syntax: head_tag side > tag",
    "syntax: head_tag side sibling_tag > tag",
    "syntax: head_word head_tag side sibling_tag > tag",
    "syntax: tag side > head_tag",
    "syntax: word tag side > head_tag",
    "syntax: head_word word side > tag",
    "syntax: sibling_word word side > tag",
)
# Whether either of two words heads the other, and how far apart they are.
PAIR_TABLES = (
    "syntax: left_tag right_tag > bond",
    "syntax: left_tag right_tag between > bond",
    "syntax: left_word left_tag right_tag > bond",
    "syntax: right_word left_tag right_tag > bond",
    "syntax: left_tag after_left_tag before_right_tag right_tag > bond",
    "syntax: before_left_tag left_tag right_tag after_right_tag > bond",
    "syntax: left_tag right_tag after_right_tag > bond",
    "syntax: before_left_tag left_tag right_tag > bond",
    "syntax: left_tag after_left_tag right_tag > bond",
    "syntax: left_tag before_right_tag right_tag > bond",
)

# The matrices that these two ledgers are counted from. The others read a batch's.
_COLUMNS = {
    CHARACTERS: ("character", "class", "gap", "gaps_two", "gaps_three", "gaps_four"),
    SYNTAX: (
        *("head_word", "head_tag", "side", "sibling_word", "sibling_tag", "word", "tag"),
        *("left_word", "left_tag", "before_left_tag", "after_left_tag"),
        *("right_word", "right_tag", "before_right_tag", "after_right_tag", "between", "bond"),
    ),
}
_BATCH_COLUMNS = tuple(column.name.lower() for column in Column if column < Column.N_COLUMNS)

ALL_TABLES = (
    *(*CHARACTER_TABLES, LISTED_PAIRS, *MODIFIER_TABLES, *PAIR_TABLES),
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


def _kind(column: str) -> Kind:
    if column in _NUMBER_BOUNDS:
        return Kind.NUMBER
    return Kind.TAG if column.endswith("tag") else Kind.SYMBOL


@cache
def kinds(name: str) -> tuple[Kind, ...]:
    return tuple(_kind(column) for column, _ in fields(name))


@cache
def offsets(name: str) -> tuple[int, ...]:
    """Where each field lies in its matrix, from the start of the present line."""
    columns = _COLUMNS.get(name.partition(" ")[0] + " ", _BATCH_COLUMNS)
    return tuple(shift * len(columns) + columns.index(column) for column, shift in fields(name))


def bound(column: str, n_symbols: int, n_tags: int) -> int:
    """The number of values that a field can take."""
    return _NUMBER_BOUNDS.get(column) or (n_tags if _kind(column) is Kind.TAG else n_symbols)
