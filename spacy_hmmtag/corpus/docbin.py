"""spaCy's DocBin, the `.spacy` files. The format is one packed value, so it is read whole."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.line_format import sentence_of
from spacy_hmmtag.corpus.sources import inflate
from spacy_hmmtag.sentence import Sentence

if TYPE_CHECKING:
    from spacy.tokens import Doc, Span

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
        for doc in DocBin().from_bytes(packed).get_docs(Vocab()):
            for token in doc:  # A string that the file lacks fails only when it is asked for.
                _ = token.tag_, token.pos_
            yield doc


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    """Turn any error in the block into a `CorpusError` about the file `name`."""
    try:
        yield
    except Exception as error:  # spaCy raises whatever the damage happens to cause.
        problem = f"expected a spaCy DocBin, which this is not ({type(error).__name__})"
        remedy = "Write it again with DocBin.to_disk, or name its format with --format"
        raise CorpusError(name, None, problem, remedy) from error


def sentence_spans(docs: Iterable["Doc"]) -> Iterator["Span"]:
    """Yield the sentences that are not blank. A Doc that marks none is one sentence."""
    for doc in docs:
        for span in doc.sents if doc.has_annotation("SENT_START") else [doc[:]]:
            if span.text.strip():
                yield span


def read_sentences(
    chunks: Iterable[bytes], name: str, *, heads: bool = False
) -> Iterator[Sentence]:
    return (_to_sentence(span, heads) for span in sentence_spans(read_docs(chunks, name)))


def _to_sentence(span: "Span", heads: bool) -> Sentence:
    """Return the span's words and tags, and optionally heads, without whitespace tokens."""
    # `is_space` is set by a language's vocabulary, and a DocBin does not say its language.
    tokens = [token for token in span if not token.text.isspace()]
    numbers = {token.i: number for number, token in enumerate(tokens, 1)}
    return sentence_of(
        [token.text for token in tokens],
        tags=[token.tag_ or None for token in tokens],
        upos=[token.pos_ or None for token in tokens],
        heads=[
            (0 if token.head == token else numbers.get(token.head.i))
            if heads and token.has_head()
            else None
            for token in tokens
        ],
    )


def repack(chunks: Iterable[bytes], name: str, size: int) -> Iterator[bytes]:
    """Pack the documents into DocBins of about `size` bytes each."""
    from spacy.tokens import DocBin

    block, tokens = DocBin(), 0
    for doc in read_docs(chunks, name):
        with _reporting_damage(name):
            block.add(doc)
        tokens += len(doc)
        if tokens * _BYTES_PER_TOKEN >= size:
            yield block.to_bytes()
            block, tokens = DocBin(), 0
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
