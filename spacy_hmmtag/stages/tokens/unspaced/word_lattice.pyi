import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.util.arrays import Ids

FORCED: int
FORBIDDEN: int

class WordLattice:
    def __init__(self, statistics: Statistics) -> None: ...
    def best(self, text: Ids, rules: NDArray[np.uint8]) -> list[int]: ...
    def graph(
        self, text: Ids, rules: NDArray[np.uint8]
    ) -> list[tuple[int, list[tuple[int, float]]]]: ...
    def word_scores(self, text: Ids, rules: NDArray[np.uint8]) -> dict[tuple[int, int], float]: ...
    def count_accessors(
        self, text: Ids, rules: NDArray[np.uint8], counts: Counts, amount: int
    ) -> None: ...

def cut(text: str, edges: list[int]) -> list[str]: ...
