"""From sentences to the counts of how they start and end."""

from spacy_hmmtag.counts.counting import count_words
from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.stages.sentences.tables import SHAPE_PLACES, WORD_PLACES


def count_places(counts: Counts, encoded: EncodedBatch, amount: int) -> None:
    """Add each tagged word's place in its sentence."""
    count_words(counts, encoded, (WORD_PLACES, SHAPE_PLACES), amount)
