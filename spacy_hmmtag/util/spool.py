"""Values that are needed more than once but can be produced only once."""

import pickle
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import Generic, TypeVar

IN_MEMORY_BYTES = 2**22

Spooled = TypeVar("Spooled")


class Spool(Generic[Spooled]):
    """A list in a private temporary file, so that memory does not grow with them."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115
        self._size = 0

    def __enter__(self) -> "Spool[Spooled]":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Spooled]:
        self._file.seek(0)
        for _ in range(self._size):
            yield pickle.load(self._file)

    def append(self, value: Spooled) -> None:
        pickle.dump(value, self._file, pickle.HIGHEST_PROTOCOL)
        self._size += 1
