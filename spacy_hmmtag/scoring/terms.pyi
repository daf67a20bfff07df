from collections.abc import Iterable

from spacy_hmmtag.arrays import Floats, Ids
from spacy_hmmtag.counts.batch import Batch
from spacy_hmmtag.decoding.decoder import Decoder

class Terms:
    def __init__(self, decoder: Decoder) -> None: ...
    def of_nodes(self, batch: Batch) -> list[dict[int, Floats]]: ...
    def gradient(
        self, batch: Batch, gold: Ids, sentences: Iterable[int]
    ) -> tuple[float, Floats]: ...
