"""What becomes of a fixed tag that the model lacks."""

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.kernels import ABSENT, Column, EncodedBatch
from spacy_hmmtag.core.words.folding import compose
from spacy_hmmtag.util.arrays import Ids


class ForeignTags:
    """The fixed tags of a batch that the model lacks.

    The search treats their words as untagged, and `restore` then puts the tags into its result.
    """

    def __init__(self, tags: list[str], batch: Batch, encoded: EncodedBatch) -> None:
        """Find and number the foreign tags. `encoded` must not have been tagged yet."""
        self.names = tags[:]  # the model's tags, and then the foreign ones
        self.ids: dict[int, int] = {}  # a word's position -> an index of `names`
        if batch.tags is not None:
            numbers: dict[str, int] = {}
            for position in np.flatnonzero(encoded.column(Column.TAG) == ABSENT).tolist():
                if (name := batch.tags[position]) is not None:
                    number = len(self.names) + len(numbers)
                    self.ids[position] = numbers.setdefault(compose(name), number)
            self.names += numbers

    def restore(self, tags: Ids) -> Ids:
        """Write the foreign tags over those that the search chose, and return `tags`."""
        for position, number in self.ids.items():
            tags[position] = number
        return tags
