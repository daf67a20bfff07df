"""From sentences with their text to the counts of the token stage."""

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.bulk.spacing import SpacedSentence
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.stages.tokens.spaced_counting import count_spaced
from spacy_hmmtag.stages.tokens.unspaced.counting import count_characters
from spacy_hmmtag.util.scripts import is_mostly_unspaced


def count_tokens(counts: Counts, sentences: list[SpacedSentence], amount: int) -> None:
    """Add `amount` for each event: to the character model if the script has no spaces."""
    spaced, unspaced = [], []
    for sentence in sentences:
        if is_mostly_unspaced(sentence.text):
            unspaced.append(sentence.tokens())
        else:
            spaced.append(sentence)
    count_spaced(counts, spaced, amount)
    if unspaced:
        count_characters(counts, Batch.of_lists(unspaced), amount)
