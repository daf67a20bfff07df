from collections.abc import Sequence

from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.counts.table import Table
from spacy_hmmtag.decoding.decoder import Decoder
from spacy_hmmtag.util.arrays import Floats

def add_expected(
    decoder: Decoder,
    batch: EncodedBatch,
    counted: EncodedBatch,
    lexicon: Table,
    caseless: Table | None,
    ngrams: Sequence[Table],
    amount: float,
    floor: float,
    confidence: Floats,
) -> float: ...
