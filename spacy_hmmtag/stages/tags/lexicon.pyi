from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.stages.tags.unknown import UnknownWords

class Lexicon:
    def __init__(
        self, statistics: Statistics, forms: Forms, unknown: UnknownWords, beam: float
    ) -> None: ...

class EmissionLexicon(Lexicon): ...
class SmoothedLexicon(Lexicon): ...
