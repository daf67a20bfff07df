"""The tables of the lemma stage. `edits.pxi` describes an analysis."""

from spacy_hmmtag.core.counts.schema import ENTRIES, LEMMAS

ANALYSES = LEMMAS + "lower > analysis"
# For the words that came with a lemma and no tag, which only their neighbours can tell apart.
IN_CONTEXT = LEMMAS + "lower-1 lower lower+1 > analysis"

TABLES = (ANALYSES, *ENTRIES, IN_CONTEXT)

LEMMA_FACTS = "lemmas"  # a slot of the word store
