import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.tag_tables import TagTables
from spacy_hmmtag.util.arrays import Ids, Ints

class WordFeatures:
    def __init__(self, forms: Forms, counts: TagTables, with_hints: bool = True) -> None: ...
    def of_words(
        self, batch: EncodedBatch, with_raw_features: bool
    ) -> tuple[Ids, NDArray[np.float32], Ints]: ...
