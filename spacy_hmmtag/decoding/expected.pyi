from collections.abc import Sequence

from spacy_hmmtag.counts.batch import Batch
from spacy_hmmtag.counts.table import Table
from spacy_hmmtag.decoding.decoder import Decoder

def add_expected(
    decoder: Decoder,
    batch: Batch,
    counted: Batch,
    lexicon: Table,
    ngrams: Sequence[Table],
    amount: float,
    floor: float,
) -> float: ...
