"""Models and counts in forms that can travel between processes."""

from functools import cached_property
from typing import Any

import numpy as np

from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.schema import Kind
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.engine import Engine
from spacy_hmmtag.storage import model_file


class ModelParcel:
    """A worker unpacks it once, however many blocks it is given."""

    def __init__(self, content: bytes) -> None:
        self._content = content

    def __reduce__(self) -> tuple[Any, ...]:
        return ModelParcel, (self._content,)

    @cached_property
    def engine(self) -> Engine:
        return Engine(model_file.parse(self._content, "The model sent to a worker"))


def pack_model(engine: Engine) -> bytes:
    engine.prepare()  # so that every worker has the same guesser, and none fits its own
    with engine.reading() as state:
        return model_file.dump(state)


class CountsParcel:
    """Plain arrays: the file format's sorting and packing would cost more than the counting."""

    def __init__(self, counts: Counts) -> None:
        self._tags = counts.tags[1:]
        self._symbols = counts.symbols.strings(np.arange(1, len(counts.symbols), dtype=np.uint32))
        self._tables = {name: counts.cells(name) for name in counts.names()}

    def add_to(self, total: Counts) -> None:
        """Straight into the sum, since this step is not spread over the workers."""
        ids = {
            Kind.TAG: np.append(np.uint32(0), total.tag_ids(self._tags, add=True)),
            Kind.SYMBOL: np.append(np.uint32(0), total.symbols.ids(self._symbols, add=True)),
        }
        for name, cells in self._tables.items():
            columns = zip(cells.fields.T, schema.kinds(name), strict=True)
            fields = [ids[kind][column] if kind in ids else column for column, kind in columns]
            total[name].add_cells(np.stack(fields, axis=1), cells.counts)
