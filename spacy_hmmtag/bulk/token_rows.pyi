from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.util.arrays import Flags, Ids, Ints

class RecentWords:
    def __init__(self, size: int) -> None: ...
    def tag_id(self, stores: list[Any], tag: str) -> int: ...

class TokenRows:
    values: NDArray[np.uint64]
    doc_lengths: list[int]
    words: Ints
    opens_sentence: Flags
    def __init__(
        self,
        arrays: list[Any],
        stores: list[Any],
        attrs: list[int],
        recent: RecentWords | None = None,
    ) -> None: ...
    def __len__(self) -> int: ...
    def __getitem__(self, attr: int) -> NDArray[np.uint64]: ...
    def has(self, attr: int) -> bool: ...
    def batch(self) -> Batch: ...
    def unsplit_docs(self) -> tuple[Batch, Ints] | None: ...
    def write(
        self,
        attr: int,
        choices: Ids | None,
        names: Sequence[str],
        id_of: Callable[[str], int],
        space: str | None,
        keep: bool,
    ) -> None: ...
