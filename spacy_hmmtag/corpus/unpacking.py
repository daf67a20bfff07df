"""Unpack gzip, xz and bzip2 as a stream, and refuse data that unpacks beyond all proportion."""

import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

from spacy_hmmtag.corpus.errors import CorpusError

CHUNK_BYTES = 1 << 16
# Text packs to a third or a twentieth of its size. Past the first limit, the second applies.
UNCHECKED_BYTES = 1 << 27
MAX_RATIO = 200
MAX_XZ_MEMORY = 1 << 30

_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
_XZ_MAGIC = b"\xfd7zXZ\x00"
_MAGIC = re.compile(rb"\x1f\x8b|\xfd7zXZ\x00|BZh[1-9](1AY&SY|\x17rE8P\x90)")
_PART_OF_MAGIC = re.compile(rb"\x1f|\xfd.{0,4}|B(Z(h[1-9]?[^\n]{0,5})?)?", re.DOTALL)


def is_packed(start: bytes) -> bool:
    return bool(_MAGIC.match(start))


def unpacked(chunks: Iterator[bytes], name: str, unchecked: int) -> Iterator[bytes]:
    """Yield the chunks, unpacked if they start as compressed data does.

    Raises `CorpusError` once they come to more than `unchecked` and MAX_RATIO times their size.
    """
    start = next(chunks, b"")
    while _PART_OF_MAGIC.fullmatch(start) and (more := next(chunks, b"")):
        start += more
    content = chain([start], chunks)
    if not is_packed(start):
        yield from content
        return
    n_packed = n_unpacked = 0

    def counted() -> Iterator[bytes]:
        nonlocal n_packed
        for chunk in content:
            n_packed += len(chunk)
            yield chunk

    is_gzip = start.startswith(b"\x1f")
    for chunk in inflate(counted(), name) if is_gzip else _decompress(counted(), name, start):
        n_unpacked += len(chunk)
        check_ratio(name, n_packed, n_unpacked, unchecked)
        yield chunk


def check_ratio(name: str, n_packed: int, n_unpacked: int, unchecked: int) -> None:
    """Raise `CorpusError` if this many bytes are too many to have come from so few."""
    if n_unpacked > max(unchecked, MAX_RATIO * n_packed):
        problem = (
            f"it unpacks to more than {unchecked:,} bytes and {MAX_RATIO} times its size, "
            "which is past the limit"
        )
        raise CorpusError(name, None, problem, "If it is a corpus, unpack it yourself first")


def damaged(name: str, error: Exception) -> CorpusError:
    problem = f"the compressed data is damaged ({error})"
    return CorpusError(name, None, problem, "Copy or compress the file again")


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
        raise damaged(name, error) from error


def _decompress(chunks: Iterable[bytes], name: str, start: bytes) -> Iterator[bytes]:
    """Do what `inflate` does, for the xz or bzip2 data that has this start."""
    import bz2
    import lzma

    new: Callable[[], Any] = bz2.BZ2Decompressor
    if start.startswith(_XZ_MAGIC):
        new = lambda: lzma.LZMADecompressor(memlimit=MAX_XZ_MEMORY)  # noqa: E731
    stream = new()
    try:
        for packed in chunks:
            while packed or not (stream.eof or stream.needs_input):
                if stream.eof:  # Files may be joined, with padding between them.
                    if not (packed := packed.lstrip(b"\0")):
                        break
                    stream = new()
                yield stream.decompress(packed, CHUNK_BYTES)
                packed = stream.unused_data if stream.eof else b""
        if not stream.eof:
            raise EOFError("it ends too early")
    except (OSError, EOFError, lzma.LZMAError) as error:
        raise damaged(name, error) from error
