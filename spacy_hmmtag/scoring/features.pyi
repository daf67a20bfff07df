import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.arrays import Ids, Ints
from spacy_hmmtag.counts.batch import Batch
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.tables import Counts

class Features:
    def __init__(self, forms: Forms, counts: Counts) -> None: ...
    def of_words(
        self, batch: Batch, with_profile: bool
    ) -> tuple[Ids, NDArray[np.float32], Ints]: ...
