from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.table import Table
from spacy_hmmtag.scoring.guesser import Guesser
from spacy_hmmtag.scoring.statistics import Statistics

class UnknownWords:
    def __init__(self, statistics: Statistics) -> None: ...

class AffixCounts(UnknownWords):
    def __init__(self, statistics: Statistics, forms: Forms, affixes: Table) -> None: ...

class Guesses(UnknownWords):
    def __init__(
        self, statistics: Statistics, forms: Forms, plain: Guesser, informed: Guesser | None
    ) -> None: ...

def count_affixes(statistics: Statistics) -> Table: ...
