"""spaCy's DocBin, the `.spacy` files. The format is one packed value, so it is read whole."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.formats.line_format import Extras
from spacy_hmmtag.corpus.unpacking import inflate
from spacy_hmmtag.sentence import Sentence

if TYPE_CHECKING:
    from spacy.tokens import Doc

MAX_UNPACKED_BYTES = 1 << 31
# What a token adds to a packed DocBin, roughly.
_BYTES_PER_TOKEN = 20


def looks_like_docbin(head: bytes) -> bool:
    """Whether a file's first bytes decompress to the start of a DocBin."""
    try:
        start = zlib.decompressobj().decompress(head, 32)
    except zlib.error:
        return False
    return b"\xa7version" in start or b"\xa5attrs" in start


def read_docs(chunks: Iterable[bytes], name: str) -> Iterator["Doc"]:
    """Yield the Docs of a DocBin, or raise `CorpusError` if it is damaged or too large."""
    from spacy.tokens import DocBin
    from spacy.vocab import Vocab

    packed = _checked_for_size(chunks, name)
    with _reporting_damage(name):
        yield from DocBin(store_user_data=True).from_bytes(packed).get_docs(Vocab())


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    """Turn any error in the block into a `CorpusError` about the file `name`."""
    try:
        yield
    except Exception as error:  # spaCy raises whatever the damage happens to cause.
        problem = f"expected a spaCy DocBin, which this is not ({type(error).__name__})"
        remedy = "Write it again with DocBin.to_disk, or name its format with --format"
        raise CorpusError(name, None, problem, remedy) from error


def read_sentences(chunks: Iterable[bytes], name: str, extras: Extras = ()) -> Iterator[Sentence]:
    from spacy_hmmtag.corpus.docs import sentences_of  # which needs NumPy

    for doc in read_docs(chunks, name):
        with _reporting_damage(name):
            sentences = sentences_of(doc, extras)
        yield from sentences


def repack(chunks: Iterable[bytes], name: str, size: int) -> Iterator[bytes]:
    """Pack the documents into DocBins of about `size` bytes each."""
    from spacy.tokens import DocBin

    block, tokens = DocBin(store_user_data=True), 0
    for doc in read_docs(chunks, name):
        with _reporting_damage(name):
            block.add(doc)
        tokens += len(doc)
        if tokens * _BYTES_PER_TOKEN >= size:
            yield block.to_bytes()
            block, tokens = DocBin(store_user_data=True), 0
    if tokens:
        yield block.to_bytes()


def _checked_for_size(chunks: Iterable[bytes], name: str) -> bytes:
    """Return the chunks joined, after checking that they unpack to no more than the limit.

    The check streams the data, whereas spaCy unpacks it all at once.
    """
    packed = bytearray()

    def kept_chunks() -> Iterator[bytes]:
        for chunk in chunks:
            packed.extend(chunk)
            yield chunk

    unpacked = 0
    for chunk in inflate(kept_chunks(), name):
        unpacked += len(chunk)
        if max(unpacked, len(packed)) > MAX_UNPACKED_BYTES:
            problem = f"the DocBin unpacks to more than {MAX_UNPACKED_BYTES:,} bytes"
            raise CorpusError(name, None, problem, "Split it into a folder of smaller files")
    return bytes(packed)
