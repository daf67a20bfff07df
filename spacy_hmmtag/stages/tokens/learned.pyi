from collections.abc import Callable

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts.statistics import Statistics

class LearnedSplitter:
    def __init__(self, statistics: Statistics) -> None: ...
    @property
    def n_characters(self) -> int: ...
    def split(
        self, texts: list[str], segment: Callable[[str], list[str]] | None, find_ends: bool
    ) -> Batch: ...
