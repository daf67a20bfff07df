"""`LiveCounts`, which is what `Model.counts` returns."""

from typing import Any

from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import Table
from spacy_hmmtag.engine.engine import Engine


class LiveCounts:
    """A model's counts as they are at each use, which is safe while other threads change them.

    A table is handed out as a copy. Any other attribute of `Counts` is that of a whole copy.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LiveCounts | Counts):
            return NotImplemented
        return self.digest() == other.digest()  # so that no thread holds two models' locks

    def __repr__(self) -> str:
        with self._engine.reading() as state:
            return repr(state.counts)

    def digest(self) -> bytes:
        with self._engine.reading() as state:
            return state.counts.digest()

    def copy(self) -> Counts:
        with self._engine.reading() as state:
            return state.counts.copy()

    def __getitem__(self, name: str) -> Table:
        with self._engine.reading() as state:
            return state.counts[name].copy()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.copy(), name)
