"""Detect a file's encoding, and refuse if its bytes could be in more than one."""

import codecs
import logging
import re
from collections.abc import Iterable

from spacy_hmmtag.corpus.code_pages import NON_ASCII_RUN, decode_start, guess_code_page
from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.corpus.sources import Source
from spacy_hmmtag.util.escaping import visible

logger = logging.getLogger("spacy_hmmtag")

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKED_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be", "gb18030")
# These codecs add and remove a byte-order mark; ours is kept as text, so it can be written back.
_WITHOUT_MARK = {"utf-8-sig": "utf-8", "utf-16": "utf-16-le", "utf-32": "utf-32-le"}
_BINARY_MAGIC = re.compile(
    rb"PK\x03\x04|BZh\d1AY|\xfd7zXZ|\x1f\x8b|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|%PDF-|\xd0\xcf\x11\xe0"
)
_DECLARATION = re.compile(
    rb"""<(?:\?xml|meta)[^>]*(?:encoding|charset)=["']?([\w.-]+)""", re.IGNORECASE
)
_MODEL_MAGIC = b"\x89HMMTAG\n"

_EVIDENCE_BYTES = 1 << 14


def choose_encoding(source: Source, head: bytes, requested: str | None) -> str:
    """Return the codec to read `source` with, given its first bytes in `head`.

    A byte-order mark comes first, then the `requested` encoding, then what XML or HTML declares,
    then UTF-8. Anything else is a guess, and is logged as a warning. Raises `CorpusError` for
    binary data or an uncertain guess.
    """
    if requested is not None:
        requested = _codec_name(requested, source.name)
    if head.startswith(_MODEL_MAGIC):
        remedy = "Name the model to tag with after -m, or add models up with `hmmtag merge`"
        raise CorpusError(source.name, None, "expected text, found a model", remedy)
    if _BINARY_MAGIC.match(head):
        problem = "expected text, found an office document, or an archive that is not read here"
        raise CorpusError(source.name, None, problem, "Unpack it, or save it as plain text")
    for encoding in _MARKED_ENCODINGS:
        if head.startswith("\ufeff".encode(encoding)):
            return encoding
    if requested is not None:
        return requested
    if declared := _declared_encoding(head):
        return declared
    if _has_wide_characters(head):
        encoding = _guess_wide_encoding(head, source.name)
    else:
        evidence = _non_ascii_lines(source.peek() if source.can_reread else [head])
        if _is_mostly_utf8(evidence):
            return "utf-8"
        encoding = guess_code_page(evidence, source.name)
    logger.warning(
        "%s: guessed the encoding %s. If that is wrong, name it with --encoding.",
        visible(source.name),
        encoding,
    )
    return encoding


def open_lines(source: Source, requested: str | None) -> Lines:
    """Return the lines of a source, in the encoding that `choose_encoding` finds."""
    return Lines(source.read(), source.name, choose_encoding(source, source.head(), requested))


def _codec_name(requested: str, name: str) -> str:
    """Return Python's name for an encoding, in the form that keeps a byte-order mark."""
    try:
        "".encode(requested)  # Unlike a look-up, this also rejects codecs such as base64.
    except (LookupError, ValueError):
        remedy = "Give --encoding a name such as utf-8, gb18030, big5 or cp1252"
        raise CorpusError(name, None, f"unknown encoding {requested!r}", remedy) from None
    codec = codecs.lookup(requested).name
    return _WITHOUT_MARK.get(codec, codec)


def _declared_encoding(head: bytes) -> str | None:
    """Return the codec that XML or HTML names, unless its bytes show it to be UTF-8 after all."""
    if not (head.lstrip().startswith(b"<") and (found := _DECLARATION.search(head[:4096]))):
        return None
    try:
        codec = _codec_name(found[1].decode(), "")
    except CorpusError:
        return None
    is_utf8 = not head.isascii() and decode_start(head, "utf-8") is not None
    if is_utf8 or codec.startswith("utf") or codec == "ascii":
        return None
    is_html = found[0].lower().startswith(b"<meta")
    return "cp1252" if is_html and codec == "iso8859-1" else codec  # as browsers read it


def _has_wide_characters(head: bytes) -> bool:
    """Whether the bytes look like UTF-16 or UTF-32.

    Those have a NUL byte with every space and line end. A few stray NULs are only damage.
    """
    nuls = head.count(0)
    separators = sum(map(head.count, b" \t\n"))
    return 2 * nuls > separators or (nuls > 0 and decode_start(head, "utf-8") is None)


def _guess_wide_encoding(head: bytes, name: str) -> str:
    """Return the UTF-16 or UTF-32 codec that gives the most whitespace and no NUL."""
    separators = {}
    for encoding in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        text = decode_start(head, encoding)
        if text and "\0" not in text:
            separators[encoding] = sum(map(text.count, " \t\r\n"))
    if not any(separators.values()):
        remedy = "Leave the file out or, if it is text, name its encoding with --encoding"
        raise CorpusError(name, None, "expected text, found binary data", remedy)
    return max(separators, key=separators.__getitem__)


def _non_ascii_lines(chunks: Iterable[bytes]) -> bytes:
    """Return a sample of the non-ASCII lines, which may first appear deep in a file."""
    evidence = bytearray()
    unfinished = b""
    for chunk in chunks:
        if chunk.isascii() and unfinished.isascii():
            continue
        *lines, unfinished = re.split(rb"[\r\n]", unfinished + chunk)
        evidence += b"".join(line + b"\n" for line in lines if not line.isascii())
        if len(evidence) + len(unfinished) >= _EVIDENCE_BYTES:
            break
    return bytes(evidence) + unfinished


def _is_mostly_utf8(evidence: bytes) -> bool:
    """Whether at least half of the non-ASCII characters are valid UTF-8.

    A stray byte is then reported as damage, with its line, and no other encoding is guessed.
    """
    text = evidence.decode("utf-8", "replace")
    invalid = text.count("\ufffd") - evidence.count("\ufffd".encode())
    valid = sum(map(len, NON_ASCII_RUN.findall(text))) - invalid
    return valid >= invalid
