"""The tables of the feature stage. Their tags are full tags, which are a class with features."""

from spacy_hmmtag.core.counts.schema import CASELESS, FEATURES, NGRAMS, in_tag_set
from spacy_hmmtag.core.weights import FEATURE_WEIGHTS

OWN_TAG = "guide > tag"  # the guide is the symbol of the word's own tag
WORD_TABLES = (OWN_TAG, CASELESS, *(name for name in FEATURE_WEIGHTS if name not in NGRAMS))

TABLES = tuple(in_tag_set(name, FEATURES) for name in (*WORD_TABLES, *NGRAMS))
