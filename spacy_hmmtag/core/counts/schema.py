"""How tables are named, and the tables that several stages read.

A table's name lists its fields, with the outcome last. `lower-1 lower > tag` counts the tag against
the previous and the present word in lower case. A prefix such as `raw: ` marks counts that are kept
apart from the gold ones, or those of another stage. Names are saved in model files, so never change
one.
"""

import re
from collections.abc import Mapping, Sequence
from enum import Enum
from functools import cache

from spacy_hmmtag.core.kernels import Column


class FieldType(Enum):
    """The kind of id that a field holds. Symbols and tags are renumbered between two models."""

    SYMBOL = "symbol"
    TAG = "tag"
    NUMBER = "number"


N_ENDING_CODES = 2**15  # endings are hashed, as a row cannot hold every one that there might be
N_HASHES = 2**31
# The fields that hold plain numbers, and how many values each can take. Stages `declare` more.
_NUMBER_BOUNDS = {"ending": N_ENDING_CODES, "upos": 17, "context": N_HASHES, "cut": 2, "join": 2}
_FIELD = re.compile(r"([a-z_]+)([+-]\d)?")

RAW = "raw: "
DICTIONARY = "dictionary: "
SENTENCES = "sentences: "
TOKENS = "tokens: "
UNITS = "units: "
CHARACTERS = "characters: "
UPOS = "upos: "
FEATURES = "features: "
LEMMAS = "lemmas: "
NOUN_CHUNKS = "noun chunks: "
SYNTAX = "syntax: "
# The prefixes of the tag sets. Each has its own copy of the tagger's tables. The model's own tags
# come first, and stages `declare` the others.
TAG_SETS = [""]

LEXICON = "word > tag"
CASELESS = "lower > tag"
UNIGRAMS = "> tag"
BIGRAMS = "tag-1 > tag"
TRIGRAMS = "tag-2 tag-1 > tag"
NGRAMS = (UNIGRAMS, BIGRAMS, TRIGRAMS)  # these also count the boundary that ends a sentence
TAG_BEFORE = "word tag > tag-1"
TAG_AFTER = "word tag > tag+1"
WORD_PAIR = "lower lower+1 > tag"
LISTED_WORDS = DICTIONARY + "word"  # the prefix of the tables of the words that one lists
WHOLE_WORDS = DICTIONARY + "word > join"  # those that a dictionary lists without a tag
HINTS = "hints: word > hint"
LISTED_ANALYSES = DICTIONARY + LEMMAS + "lower > analysis"  # the entries of lexicons
# A large lexicon's words would fill the memory, so most are kept as the two halves of a hash.
HASHED_ANALYSES = DICTIONARY + LEMMAS + "token context > analysis"
ENTRIES = (LISTED_ANALYSES, HASHED_ANALYSES)
SHAPE_PLACES = "shape > place"
SPLIT_TEXTS = UNITS + "> cut"  # whether a sentence's text had spaces between all its words
UPOS_OF_TAG = "tag > upos"
UPOS_OF_WORD = "tag lower > upos"

_WORD_COLUMNS = tuple(column.name.lower() for column in Column if column < Column.N_COLUMNS)


def declare(numbers: Mapping[str, int], tag_set: str | None) -> None:
    """Add a stage's fields that hold plain numbers, with their bounds, and any tag set's prefix."""
    _NUMBER_BOUNDS.update(numbers)
    if tag_set is not None and tag_set not in TAG_SETS:
        TAG_SETS.append(tag_set)


@cache
def in_tag_set(name: str, prefix: str) -> str:
    """Return the name of a table's copy for one of the TAG_SETS."""
    source, colon, rest = name.rpartition(": ")
    is_shared = name in (HINTS, *ENTRIES)
    return name if is_shared else source + colon + prefix + rest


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
