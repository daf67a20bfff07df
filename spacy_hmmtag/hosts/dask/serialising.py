"""Models and counts in forms that can travel between processes."""

from functools import cached_property
from typing import Any

import numpy as np

from spacy_hmmtag.core.counts.tables import Counts, renumbered
from spacy_hmmtag.core.counts.tag_tables import Cells
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.model import Model


class SerialisedModel:
    """A model as bytes. A worker unpacks it once, however many blocks it is given."""

    def __init__(self, content: bytes) -> None:
        self._content = content

    def __reduce__(self) -> tuple[Any, ...]:
        return SerialisedModel, (self._content,)

    @cached_property
    def engine(self) -> Engine:
        return Model.from_bytes(self._content).engine


class SerialisedCounts:
    """Counts as plain arrays, to send from a worker.

    The model file's format is not used, as its sorting and packing take longer than the counting.
    """

    def __init__(self, counts: Counts) -> None:
        self._tags = counts.all_tags()
        self._symbols = counts.symbols.strings(np.arange(1, len(counts.symbols), dtype=np.uint32))
        self._tables = {name: counts.cells(name) for name in counts.names()}

    def add_to(self, total: Counts) -> None:
        """Add these counts to `total`, translating their ids.

        No `Counts` is built in between, since this step is not spread over the workers.
        """
        symbols = np.append(np.uint32(0), total.symbols.ids(self._symbols, add=True))
        tags = total.ids_of(self._tags, add=True)
        for name, (fields, amounts) in self._tables.items():
            total[name].add_cells(*renumbered(name, Cells(fields.copy(), amounts), symbols, tags))
