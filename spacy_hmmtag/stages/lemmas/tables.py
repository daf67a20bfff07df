"""The tables of the lemma stage. `analyses.pxi` describes an analysis."""

from spacy_hmmtag.core.counts.schema import DICTIONARY, LEMMAS

ANALYSES = LEMMAS + "lower > analysis"
LISTED_ANALYSES = DICTIONARY + ANALYSES  # from full-form lexicons
# For the words that came with a lemma and no tag, which only their neighbours can tell apart.
IN_CONTEXT = LEMMAS + "lower-1 lower lower+1 > analysis"

TABLES = (ANALYSES, LISTED_ANALYSES, IN_CONTEXT)

LEMMA_FACTS = "lemmas"  # a slot of the word store
