from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.decoding.lattice import Lattice
from spacy_hmmtag.stages.tags.lexicon import Lexicon
from spacy_hmmtag.util.arrays import Floats

class ContextLattice(Lattice):
    def __init__(
        self,
        statistics: Statistics,
        lexicon: Lexicon,
        terms: list[str],
        weights: Floats,
        beam: float,
    ) -> None: ...
