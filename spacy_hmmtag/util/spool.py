"""Temporary storage for values that can be produced only once but are read several times."""

import pickle
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import Generic, TypeVar

IN_MEMORY_BYTES = 2**22

Spooled = TypeVar("Spooled")


class Spool(Generic[Spooled]):
    """A list that moves to a private temporary file as it grows, so that memory stays bounded.

    Append all of the values first, and then iterate over them as often as needed.
    """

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
