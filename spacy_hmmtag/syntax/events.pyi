from collections.abc import Iterable

from spacy_hmmtag.arrays import Ints
from spacy_hmmtag.counts.batch import Batch
from spacy_hmmtag.counts.tables import Counts

def count_events(
    counts: Counts, batch: Batch, heads: Ints, sentences: Iterable[int], amount: int
) -> None: ...
