"""The tagger's tables, and the terms of the default model that read them."""

from typing import NamedTuple

from spacy_hmmtag.core.counts.schema import (
    CASELESS,
    DICTIONARY,
    HINTS,
    LEXICON,
    NGRAMS,
    RAW,
    TAG_AFTER,
    TAG_BEFORE,
    UNIGRAMS,
    WHOLE_WORDS,
    WORD_PAIR,
)

PREVIOUS_WORD = "lower-1 > tag"


class ContextTable(NamedTuple):
    """A table that counts tags against a word's surroundings (equation 9 in docs/models.md)."""

    name: str
    parent: str  # the estimate that it is smoothed towards: LEXICON, UNIGRAMS or an earlier table
    strength: float  # pseudo-counts for each distinct outcome in a row


# Each has a weight under the same name in `weights.DEFAULT_WEIGHTS`.
CONTEXT_TABLES = (
    ContextTable("shape > tag", UNIGRAMS, 4),
    ContextTable("suffix > tag", UNIGRAMS, 4),
    ContextTable(PREVIOUS_WORD, UNIGRAMS, 4),
    ContextTable("lower+1 > tag", UNIGRAMS, 4),
    ContextTable("lower-2 > tag", UNIGRAMS, 4),
    ContextTable("shape-1 > tag", UNIGRAMS, 4),
    ContextTable("shape+1 > tag", UNIGRAMS, 4),
    ContextTable("suffix-1 > tag", UNIGRAMS, 4),
    ContextTable("lower+1 lower+2 > tag", "lower+1 > tag", 3),
    ContextTable("shape-1 shape shape+1 > tag", "shape > tag", 3),
    ContextTable("lower-1 shape > tag", "shape > tag", 3),
    ContextTable("shape lower+1 > tag", "shape > tag", 3),
    ContextTable("lower-1 suffix > tag", "suffix > tag", 3),
    ContextTable("suffix lower+1 > tag", "suffix > tag", 3),
    ContextTable("lower-1 lower > tag", LEXICON, 3),
    ContextTable(WORD_PAIR, LEXICON, 3),
    ContextTable("lower-2 lower > tag", LEXICON, 3),
    ContextTable("lower lower+2 > tag", LEXICON, 3),
    ContextTable("lower suffix+1 > tag", LEXICON, 3),
    ContextTable("shape-1 lower shape+1 > tag", LEXICON, 3),
)

WORD_TABLES = (LEXICON, CASELESS, TAG_BEFORE, TAG_AFTER, *(table.name for table in CONTEXT_TABLES))
PRUNED = "pruned: > cut"  # it has a count once `Model.prune` has dropped rows
DICTIONARY_TABLES = (DICTIONARY + LEXICON, DICTIONARY + UNIGRAMS)
RAW_LEXICON = RAW + LEXICON
RAW_NGRAMS = tuple(RAW + name for name in NGRAMS)

RAW_CASELESS = RAW + CASELESS
# Raw text is also counted, with the model's likely tags, into the tables with at most one
# word in their key. The others would grow with the text, and not with its vocabulary.
SELF_TRAINED_TABLES = (
    TAG_BEFORE,
    TAG_AFTER,
    *(each.name for each in CONTEXT_TABLES if each.name.count("lower") < 2),
)

# Raw-text features of a rare word: its neighbours, its casings, and its stem's other endings.
WORDS_BEFORE, WORDS_AFTER = NEIGHBOUR_WORDS = ("raw: word > lower-1", "raw: word > lower+1")
TAGS_BEFORE, TAGS_AFTER = NEIGHBOUR_TAGS = ("raw: word > tag-1", "raw: word > tag+1")
CASINGS = "raw: lower > shape"
ENDINGS = "raw: stem > ending"
LONGEST_ENDING = 3
RAW_FEATURE_TABLES = (*NEIGHBOUR_WORDS, *NEIGHBOUR_TAGS, CASINGS, ENDINGS)

TABLES = (
    *(*WORD_TABLES, *NGRAMS, *DICTIONARY_TABLES, WHOLE_WORDS, HINTS, PRUNED),
    *(RAW_LEXICON, RAW_CASELESS, *RAW_NGRAMS, *RAW_FEATURE_TABLES),
    *(RAW + name for name in SELF_TRAINED_TABLES),
)
