from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.counts.table import Table
from spacy_hmmtag.stages.tags.guesser import Guesser

class UnknownWords:
    def __init__(self, statistics: Statistics) -> None: ...

class AffixCounts(UnknownWords):
    def __init__(self, statistics: Statistics, forms: Forms, affixes: Table) -> None: ...

class Guesses(UnknownWords):
    def __init__(
        self, statistics: Statistics, forms: Forms, gold: Guesser, raw: Guesser | None
    ) -> None: ...

def count_affixes(statistics: Statistics) -> Table: ...
