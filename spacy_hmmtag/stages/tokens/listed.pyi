from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.util.arrays import Flags, Ints

class ListedWords:
    def __init__(self, statistics: Statistics) -> None: ...
    def find(
        self, words: list[str], after_space: Flags, lengths: Ints
    ) -> list[tuple[int, int]]: ...
