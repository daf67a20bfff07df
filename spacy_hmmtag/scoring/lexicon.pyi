from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.scoring.statistics import Statistics
from spacy_hmmtag.scoring.unknown import UnknownWords

class Lexicon:
    def __init__(
        self, statistics: Statistics, forms: Forms, unknown: UnknownWords, beam: float
    ) -> None: ...

class EmissionLexicon(Lexicon): ...
class SmoothedLexicon(Lexicon): ...
