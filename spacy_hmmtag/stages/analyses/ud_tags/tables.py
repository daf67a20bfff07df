"""The tables of the UD tags: those that tie them to the own tags, and those of their tag set."""

from spacy_hmmtag.core.counts.schema import (
    CASELESS,
    DICTIONARY,
    LEXICON,
    NGRAMS,
    RAW,
    UPOS,
    UPOS_OF_TAG,
    UPOS_OF_WORD,
    WORD_PAIR,
    in_tag_set,
)
from spacy_hmmtag.core.tagger import tables as own
from spacy_hmmtag.core.tagger.tables import ContextTable
from spacy_hmmtag.core.weights import UPOS_WEIGHTS

# How a word's own tag implies its UD tag (equation 17 in docs/models.md).
IMPLYING_TABLES = (
    ContextTable(UPOS_OF_WORD, UPOS_OF_TAG, 1),
    ContextTable("tag lower tag+1 > upos", UPOS_OF_WORD, 2),
    ContextTable("tag-1 tag lower > upos", UPOS_OF_WORD, 3),
)
PAIRED_TABLES = (UPOS_OF_TAG, *(table.name for table in IMPLYING_TABLES))

# The *direct* tables, under their plain names.
WORD_TABLES = tuple(name for name in own.WORD_TABLES if name == CASELESS or name in UPOS_WEIGHTS)
CORRECTION_TABLES = (CASELESS, "lower-1 lower > tag", WORD_PAIR)  # of equation 18
SELF_TRAINED_TABLES = (
    LEXICON,
    CASELESS,
    *(name for name in own.SELF_TRAINED_TABLES if name in WORD_TABLES),
)

LISTED_UD_TAGS = DICTIONARY + "upos: word > upos"  # for a model whose own tags are others

TABLES = (
    LISTED_UD_TAGS,
    *PAIRED_TABLES,
    *(in_tag_set(name, UPOS) for name in (*WORD_TABLES, *NGRAMS)),
    *(in_tag_set(RAW + name, UPOS) for name in (*SELF_TRAINED_TABLES, *NGRAMS)),
)
