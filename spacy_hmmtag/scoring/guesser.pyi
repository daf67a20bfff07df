import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.arrays import Ids
from spacy_hmmtag.scoring.guessing import Examples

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
    ) -> None: ...
    def fit(self, examples: Examples, passes: int, rate: float, damping: float) -> None: ...
