from spacy_hmmtag.arrays import Floats, Ints
from spacy_hmmtag.counts.batch import Batch
from spacy_hmmtag.decoding.decoder import Decoder
from spacy_hmmtag.scoring.statistics import Statistics

class Parser:
    def __init__(self, statistics: Statistics) -> None: ...
    def parse(
        self, decoder: Decoder, batch: Batch, need_heads: bool = True
    ) -> tuple[Floats, Ints, Floats]: ...
