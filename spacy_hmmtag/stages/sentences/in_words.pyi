from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.decoding.decoder import Decoder
from spacy_hmmtag.util.arrays import Ints

class EndsInWords:
    def __init__(self, statistics: Statistics) -> None: ...
    def sentence_lengths(self, runs: EncodedBatch, hmm: Decoder) -> Ints: ...
