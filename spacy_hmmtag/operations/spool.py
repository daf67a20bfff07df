"""Text that is needed more than once but can be read only once."""

import pickle
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile

from spacy_hmmtag.counts.text import Text

IN_MEMORY_BYTES = 2**22


class Spool:
    """Chunks of text in a private temporary file, so that memory does not grow with them."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115
        self._size = 0

    def __enter__(self) -> "Spool":
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Text]:
        self._file.seek(0)
        for _ in range(self._size):
            yield pickle.load(self._file)

    def append(self, text: Text) -> None:
        pickle.dump(text, self._file, pickle.HIGHEST_PROTOCOL)
        self._size += 1
