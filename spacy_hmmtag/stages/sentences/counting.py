"""From sentences to the counts of how they start and end."""

from spacy_hmmtag.bulk.spacing import SpacedSentence
from spacy_hmmtag.counts.counting import count_words
from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.stages.sentences.ends import EndModel
from spacy_hmmtag.stages.sentences.tables import SHAPE_PLACES, WORD_PLACES


def count_ends(counts: Counts, sentences: list[SpacedSentence], amount: int) -> None:
    """Add how each sentence's text starts, goes on and ends, if its ends are known."""
    if texts := [sentence.text for sentence in sentences if sentence.ends_known]:
        EndModel(counts).count(texts, amount)


def count_places(counts: Counts, encoded: EncodedBatch, amount: int) -> None:
    """Add each tagged word's place in its sentence."""
    count_words(counts, encoded, (WORD_PLACES, SHAPE_PLACES), amount)
