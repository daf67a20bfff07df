"""Where bytes come from: files, folders, pipes and memory, gzipped or not."""

import os
import select
import sys
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from spacy_hmmtag.corpus.errors import CorpusError

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

CHUNK_BYTES = 1 << 16
_GZIP_MAGIC = b"\x1f\x8b"
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
_IDLE_SECONDS = 0.2


class Source(ABC):
    """A named stream of bytes. `size` and `bytes_read` count them as stored, before unpacking."""

    can_reread = True

    def __init__(self, name: str, size: int | None) -> None:
        self.name = name
        self.size = size
        self.bytes_read = 0
        self.before_waiting: Callable[[], None] | None = None

    def read(self) -> Iterator[bytes]:
        """Yield the content in chunks."""
        return _gunzip_if_needed(self._count(self._stored_chunks(peeking=False)), self.name)

    def peek(self) -> Iterator[bytes]:
        """Yield the content in chunks, and leave it there for `read`."""
        return _gunzip_if_needed(self._stored_chunks(peeking=True), self.name)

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
        return _file_chunks(self.name)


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
        super().__init__("standard input", _arriving_chunks(self._stream))

    def _is_idle(self) -> bool:
        try:
            readable, _, _ = select.select([self._stream], [], [], _IDLE_SECONDS)
        except (OSError, ValueError):  # Windows polls only sockets.
            return True
        return not readable


def find_sources(paths: Paths) -> list[Source]:
    """Return a source for each file, each file under a folder, and "-" for standard input.

    All are listed at once, so that a mistyped path fails before any work is done.
    """
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    sources: list[Source] = []
    for path in paths:
        if path == "-" or path == Path("-"):
            sources.append(StandardInput())
            continue
        try:
            found = list(_sources_under(Path(path), frozenset()))
        except OSError as error:
            raise _unreadable(str(error.filename or path), error) from error
        if not found:
            raise CorpusError(str(path), None, "the folder holds no files", "Check the path")
        sources += found
    return sources


def inflate(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """Yield gzip or zlib data unpacked, in chunks of bounded size whatever the compression."""
    inflater = zlib.decompressobj(_GZIP_OR_ZLIB)
    try:
        for packed in chunks:
            while packed:
                if inflater.eof:  # Joined gzip files are one gzip file.
                    inflater = zlib.decompressobj(_GZIP_OR_ZLIB)
                yield inflater.decompress(packed, CHUNK_BYTES)
                packed = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
        yield inflater.flush()
        if not inflater.eof:
            raise zlib.error("it ends too early")
    except zlib.error as error:
        problem = f"the compressed data is damaged ({error})"
        raise CorpusError(name, None, problem, "Copy or compress the file again") from error


def _sources_under(path: Path, ancestors: frozenset[Path]) -> Iterator[Source]:
    """Yield a source for the file, or for each file under the folder that is not hidden."""
    if not path.is_dir():
        size = path.stat().st_size
        name = str(path)
        yield FileSource(name, size) if path.is_file() else PipeSource(name, _file_chunks(name))
    elif (folder := path.resolve()) not in ancestors:  # A symlink may form a loop.
        for child in sorted(path.iterdir()):
            if not child.name.startswith("."):
                yield from _sources_under(child, ancestors | {folder})


def _file_chunks(name: str) -> Iterator[bytes]:
    try:
        with open(name, "rb") as file:
            yield from _arriving_chunks(file)
    except OSError as error:
        raise _unreadable(name, error) from error


def _arriving_chunks(stream: BinaryIO) -> Iterator[bytes]:
    # read1 returns what has arrived, where read would wait for a full chunk.
    read = getattr(stream, "read1", stream.read)
    while chunk := read(CHUNK_BYTES):
        yield chunk


def _gunzip_if_needed(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Yield the chunks, unpacked if they start as gzip data does."""
    start = next(chunks, b"")
    if start == _GZIP_MAGIC[:1]:
        start += next(chunks, b"")
    content = chain([start], chunks)
    yield from inflate(content, name) if start.startswith(_GZIP_MAGIC) else content


def _unreadable(name: str, error: OSError) -> CorpusError:
    problem = f"cannot be read ({error.strerror or error})"
    return CorpusError(name, None, problem, "Check the path and its permissions")
