"""Where bytes come from: files, pipes and memory, compressed or not."""

import select
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import IO, BinaryIO

from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.unpacking import (
    CHUNK_BYTES,
    MAX_RATIO,
    UNCHECKED_BYTES,
    is_packed,
    unpacked,
)

_IDLE_SECONDS = 0.2


class Source(ABC):
    """A named stream of bytes. `size` and `bytes_read` count them as stored, before unpacking."""

    can_reread = True
    unchecked = UNCHECKED_BYTES  # how much it may unpack to, however small it is

    def __init__(self, name: str, size: int | None) -> None:
        self.name = name
        self.size = size
        self.bytes_read = 0
        self.before_waiting: Callable[[], None] | None = None

    def read(self) -> Iterator[bytes]:
        """Yield the content in chunks."""
        return unpacked(self._count(self._stored_chunks(peeking=False)), self.name, self.unchecked)

    def peek(self) -> Iterator[bytes]:
        """Yield the content in chunks, and leave it there for `read`."""
        return unpacked(self._stored_chunks(peeking=True), self.name, self.unchecked)

    def head(self, is_enough: Callable[[bytes], bool] = lambda head: False) -> bytes:
        """Return about the first `CHUNK_BYTES` bytes, and leave them there for `read`.

        It returns fewer if more are slow to come and `is_enough` accepts those that have arrived.
        """
        head = b""
        for chunk in self.peek():
            head += chunk
            if len(head) >= CHUNK_BYTES or (self._is_idle() and is_enough(head)):
                break
        return head

    def is_packed(self) -> bool:
        return is_packed(next(self._stored_chunks(peeking=True), b""))

    def check_ratio(self) -> None:
        """Unpack a file for as long as it is out of proportion, to refuse it before any work."""
        n_stored = n_unpacked = 0

        def stored() -> Iterator[bytes]:
            nonlocal n_stored
            for chunk in self._stored_chunks(peeking=True):
                n_stored += len(chunk)
                yield chunk

        for chunk in unpacked(stored(), self.name, self.unchecked):
            n_unpacked += len(chunk)
            if n_stored > CHUNK_BYTES and n_unpacked < MAX_RATIO // 2 * (n_stored - CHUNK_BYTES):
                return

    def _is_idle(self) -> bool:
        """Whether asking for another chunk could mean a long wait."""
        return False

    @abstractmethod
    def _stored_chunks(self, *, peeking: bool) -> Iterator[bytes]: ...

    def _count(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        """Pass the chunks on, updating `bytes_read` and, for a pipe, calling `before_waiting`."""
        self.bytes_read = 0
        for chunk in chunks:
            self.bytes_read += len(chunk)
            yield chunk
            if self.before_waiting and not self.can_reread:
                self.before_waiting()


class FileSource(Source):
    """A regular file, which is opened anew for each pass."""

    def _stored_chunks(self, *, peeking: bool) -> Iterator[bytes]:
        return file_chunks(self.name)


class MemberSource(Source):
    """A file in an archive, which `open_member` opens anew for each pass."""

    def __init__(self, name: str, size: int, open_member: Callable[[], Iterator[bytes]]) -> None:
        super().__init__(name, size)
        self._open_member = open_member

    def _stored_chunks(self, *, peeking: bool) -> Iterator[bytes]:
        return self._open_member()


class MemorySource(Source):
    """Bytes in memory, such as a block of a corpus that is sent to a worker."""

    def __init__(self, name: str, content: bytes) -> None:
        super().__init__(name, len(content))
        self._content = content

    def _stored_chunks(self, *, peeking: bool) -> Iterator[bytes]:
        for start in range(0, len(self._content), CHUNK_BYTES):
            yield self._content[start : start + CHUNK_BYTES]


class PipeSource(Source):
    """A stream that can be read only once. Chunks that were peeked at are kept for `read`."""

    can_reread = False

    def __init__(self, name: str, chunks: Iterator[bytes]) -> None:
        super().__init__(name, None)
        self._chunks = chunks
        self._peeked: list[bytes] = []
        self._was_read = False

    def _stored_chunks(self, *, peeking: bool) -> Iterator[bytes]:
        if self._was_read:
            raise CorpusError(self.name, None, "a pipe can be read only once", "Save it to a file")
        self._was_read = not peeking
        yield from self._peeked
        for chunk in self._chunks:
            if peeking:
                self._peeked.append(chunk)
            yield chunk


class StandardInput(PipeSource):
    """Standard input, which is polled to see whether more has arrived."""

    def __init__(self) -> None:
        self._stream: BinaryIO = sys.stdin.buffer
        super().__init__("standard input", arriving_chunks(self._stream))

    def _is_idle(self) -> bool:
        try:
            readable, _, _ = select.select([self._stream], [], [], _IDLE_SECONDS)
        except (OSError, ValueError):  # Windows polls only sockets.
            return True
        return not readable


def file_chunks(name: str) -> Iterator[bytes]:
    try:
        with open(name, "rb") as file:
            yield from arriving_chunks(file)
    except OSError as error:
        raise unreadable(name, error) from error


def arriving_chunks(stream: IO[bytes]) -> Iterator[bytes]:
    # read1 returns what has arrived, where read would wait for a full chunk.
    read = getattr(stream, "read1", stream.read)
    while chunk := read(CHUNK_BYTES):
        yield chunk


def unreadable(name: str, error: OSError) -> CorpusError:
    problem = f"cannot be read ({error.strerror or error})"
    return CorpusError(name, None, problem, "Check the path and its permissions")
