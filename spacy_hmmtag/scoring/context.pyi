from spacy_hmmtag.arrays import Floats
from spacy_hmmtag.decoding.lattice import Lattice
from spacy_hmmtag.scoring.lexicon import Lexicon
from spacy_hmmtag.scoring.statistics import Statistics

class ContextLattice(Lattice):
    def __init__(
        self, statistics: Statistics, lexicon: Lexicon, weights: Floats, beam: float
    ) -> None: ...
