from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.decoding.decoder import Decoder
from spacy_hmmtag.util.arrays import Floats, Ints

class Parser:
    def __init__(self, statistics: Statistics) -> None: ...
    def parse(
        self, decoder: Decoder, batch: EncodedBatch, need_heads: bool = True
    ) -> tuple[Floats, Ints, Floats]: ...
