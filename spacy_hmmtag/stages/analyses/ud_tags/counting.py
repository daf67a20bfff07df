"""How many distinct words have each pair of an own tag and a UD tag."""

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Counts, Update
from spacy_hmmtag.core.kernels import Table
from spacy_hmmtag.util.arrays import Ids
from spacy_hmmtag.util.tag_sets import UD_TAGS


class WordsOfTags:
    """Keeps a `table` from own tag to UD tag, which is P₀ of equation 17 in docs/models.md.

    It counts each distinct word once. Otherwise a few frequent words such as `is` would make a new
    word tagged VBZ an auxiliary.
    """

    def __init__(self, counts: Counts) -> None:
        self.table = Table(1)
        self._add(counts.cells(schema.UPOS_OF_WORD).fields, 1)

    def follow(self, update: Update) -> bool:
        if schema.UPOS_OF_WORD in update.cells:
            self._add(update.turned_over(schema.UPOS_OF_WORD), update.sign)
        return True

    def _add(self, fields: Ids, sign: int) -> None:
        words = np.bincount(fields[:, 0] * len(UD_TAGS) + fields[:, 2]).astype(np.int64)
        pairs = np.flatnonzero(words)
        cells = np.stack(np.divmod(pairs, len(UD_TAGS)), 1).astype(np.uint32)
        self.table.add_cells(cells, sign * words[pairs])
