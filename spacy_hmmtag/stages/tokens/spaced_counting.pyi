from spacy_hmmtag.bulk.spacing import SpacedSentence
from spacy_hmmtag.counts.tables import Counts

def count_spaced(counts: Counts, sentences: list[SpacedSentence], amount: int) -> None: ...
