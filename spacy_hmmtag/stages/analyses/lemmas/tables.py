"""The tables of the lemma stage. `edits.pxi` describes an analysis."""

from spacy_hmmtag.core.counts.schema import DICTIONARY, LEMMAS

ANALYSES = LEMMAS + "lower > analysis"
LISTED_ANALYSES = DICTIONARY + ANALYSES  # from lexicons
# A large lexicon's words would fill the memory, so most are kept as the two halves of a hash.
HASHED_ANALYSES = DICTIONARY + LEMMAS + "token context > analysis"
# For the words that came with a lemma and no tag, which only their neighbours can tell apart.
IN_CONTEXT = LEMMAS + "lower-1 lower lower+1 > analysis"

TABLES = (ANALYSES, LISTED_ANALYSES, HASHED_ANALYSES, IN_CONTEXT)

LEMMA_FACTS = "lemmas"  # a slot of the word store
