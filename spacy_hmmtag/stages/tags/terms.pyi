from collections.abc import Iterable

from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.decoding.decoder import Decoder
from spacy_hmmtag.util.arrays import Floats, Ids

class Terms:
    def __init__(self, decoder: Decoder) -> None: ...
    def of_nodes(self, batch: EncodedBatch) -> list[dict[int, Floats]]: ...
    def gradient(
        self, batch: EncodedBatch, gold: Ids, sentences: Iterable[int]
    ) -> tuple[float, Floats]: ...
