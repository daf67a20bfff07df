from collections.abc import Iterable

from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.util.arrays import Ints

def count_events(
    counts: Counts, batch: EncodedBatch, heads: Ints, sentences: Iterable[int], amount: int
) -> None: ...
