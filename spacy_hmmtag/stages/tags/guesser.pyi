import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.stages.tags.guesser_examples import GuesserExamples
from spacy_hmmtag.util.arrays import Ids

class Guesser:
    tags: list[str]
    codes: Ids
    sizes: NDArray[np.uint16]
    outcomes: NDArray[np.uint16]
    weights: NDArray[np.float32]
    def __init__(
        self,
        tags: list[str],
        codes: Ids,
        sizes: NDArray[np.uint16],
        outcomes: NDArray[np.uint16],
        weights: NDArray[np.float32],
        parts: list[list[int]] | None = None,
    ) -> None: ...
    def fit(self, examples: GuesserExamples, passes: int, rate: float, damping: float) -> float: ...
