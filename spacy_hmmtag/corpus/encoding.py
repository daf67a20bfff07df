"""Detect a file's encoding, and refuse if its bytes could be in more than one."""

import codecs
import logging
import re
from collections.abc import Iterable

from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.sources import Source

logger = logging.getLogger("spacy_hmmtag")

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKED_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be", "gb18030")
# These codecs add and remove a byte-order mark; ours is kept as text, so it can be written back.
_WITHOUT_MARK = {"utf-8-sig": "utf-8", "utf-16": "utf-16-le", "utf-32": "utf-32-le"}
_BINARY_MAGIC = re.compile(rb"PK\x03\x04|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|%PDF-|\xd0\xcf\x11\xe0")
_MODEL_MAGIC = b"\x89HMMTAG\n"

_EVIDENCE_BYTES = 1 << 14
_NON_ASCII_RUN = re.compile(r"[^\x00-\x7f]+")
_USUAL_SHARE = 0.85
# Codes of punctuation, pinyin and the few thousand everyday characters, in GB 2312 and Big5.
_EVERYDAY_CHINESE = (
    ("gb2312", b"\xa1\xa1", b"\xa3\xfe"),
    ("gb2312", b"\xa8\xa1", b"\xa8\xba"),
    ("gb2312", b"\xb0\xa1", b"\xd7\xf9"),
    ("cp950", b"\xa1\x40", b"\xa3\x43"),
    ("cp950", b"\xa4\x40", b"\xc6\x7e"),
)
# Any bytes read as Windows-1252, so these neighbours are told from it by their alphabets.
_WESTERN_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ",  # French
    "äöüßé",  # German
    "áéíñóúüàèìòùçï",  # Spanish, Catalan, Italian
    "áàâãçéêíóôõúü",  # Portuguese
    "åäöæøéèóòôü",  # Danish, Finnish, Norwegian, Swedish
    "áðéíóúýþæöø",  # Icelandic, Faroese
    "äöõüšž",  # Estonian
)
_NEIGHBOURING_ALPHABETS = (
    ("cp1250", "áéíóöőúüűä"),  # Hungarian
    ("cp1250", "ąćęłńóśźżé"),  # Polish
    ("cp1250", "áäčćďđéěíĺľňóôöŕřšťúůüýž"),  # Czech, Slovak, Slovene, Croatian
    ("cp1250", "ăâîşţ"),  # Romanian
    ("cp1254", "âçğıîöşûü"),  # Turkish
    ("cp1257", "āąčēęėģīįķļņšūųž"),  # Latvian, Lithuanian
)
_EAST_ASIAN_RIVALS = ("cp949", "euc_jp", "cp932")
_CYRILLIC_CODECS = ("cp1251", "koi8-r", "cp866")
_COMMONEST_CYRILLIC = "оеаинтсрвл"  # two thirds of Russian text
_BYTES_TO_RANK = 200  # on fewer that are not ASCII, language statistics are mostly wrong


def choose_encoding(source: Source, head: bytes, requested: str | None) -> str:
    """Return the codec to read `source` with, given its first bytes in `head`.

    A byte-order mark comes first, then the `requested` encoding, then UTF-8. Anything else is a
    guess, and is logged as a warning. Raises `CorpusError` for binary data or an uncertain guess.
    """
    if requested is not None:
        requested = _codec_name(requested, source.name)
    if head.startswith(_MODEL_MAGIC):
        remedy = "Name the model to tag with after -m, or add models up with `hmmtag merge`"
        raise CorpusError(source.name, None, "expected text, found a model", remedy)
    if _BINARY_MAGIC.match(head):
        problem = "expected text, found an archive or an office document"
        raise CorpusError(source.name, None, problem, "Unpack it, or save it as plain text")
    for encoding in _MARKED_ENCODINGS:
        if head.startswith("\ufeff".encode(encoding)):
            return encoding
    if requested is not None:
        return requested
    if _has_wide_characters(head):
        encoding = _guess_wide_encoding(head, source.name)
    else:
        evidence = _non_ascii_lines(source.peek() if source.can_reread else [head])
        if _is_mostly_utf8(evidence):
            return "utf-8"
        encoding = _guess_legacy_encoding(evidence, source.name)
    logger.warning(
        "%s: guessed the encoding %s. If that is wrong, name it with --encoding.",
        source.name,
        encoding,
    )
    return encoding


def _codec_name(requested: str, name: str) -> str:
    """Return Python's name for an encoding, in the form that keeps a byte-order mark."""
    try:
        "".encode(requested)  # Unlike a look-up, this also rejects codecs such as base64.
    except (LookupError, ValueError):
        remedy = "Give --encoding a name such as utf-8, gb18030, big5 or cp1252"
        raise CorpusError(name, None, f"unknown encoding {requested!r}", remedy) from None
    codec = codecs.lookup(requested).name
    return _WITHOUT_MARK.get(codec, codec)


def _has_wide_characters(head: bytes) -> bool:
    """Whether the bytes look like UTF-16 or UTF-32.

    Those have a NUL byte with every space and line end. A few stray NULs are only damage.
    """
    nuls = head.count(0)
    separators = sum(map(head.count, b" \t\n"))
    return 2 * nuls > separators or (nuls > 0 and _decode_start(head, "utf-8") is None)


def _guess_wide_encoding(head: bytes, name: str) -> str:
    """Return the UTF-16 or UTF-32 codec that gives the most whitespace and no NUL."""
    separators = {}
    for encoding in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        text = _decode_start(head, encoding)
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
    valid = sum(map(len, _NON_ASCII_RUN.findall(text))) - invalid
    return valid >= invalid


def _guess_legacy_encoding(evidence: bytes, name: str) -> str:
    """Return GB 18030, Big5 or Windows-1252 if it is the only candidate, and otherwise raise."""
    candidates = _chinese_candidates(evidence) + _latin_candidates(evidence)
    if candidates in (["gb18030"], ["cp950"], ["cp1252"]):
        return candidates[0]
    problem = "the text is not UTF-8, and its encoding cannot be told with confidence"
    likely = candidates or _other_candidates(evidence)
    hint = f" (perhaps {' or '.join(likely)})" if likely else ""
    raise CorpusError(name, None, problem, f"Name it with --encoding{hint}")


def _other_candidates(evidence: bytes) -> list[str]:
    """Return at most one other encoding, to suggest in the error message."""
    high = bytes(byte for byte in evidence if byte >= 0x80)
    for codec in _CYRILLIC_CODECS:
        common = sum(map(high.decode(codec, "replace").count, _COMMONEST_CYRILLIC))
        if 2 * common >= len(high):
            return [codec]
    return _rank_encodings(evidence)[:1] if len(high) >= _BYTES_TO_RANK else []


def _chinese_candidates(evidence: bytes) -> list[str]:
    """Return the codecs that give Chinese text, and any Korean or Japanese one that fits better."""
    readings = [codec for codec in ("gb18030", "cp950") if _reads_as_chinese(evidence, codec)]
    if not readings:
        return []
    # Korean and Japanese use the same codes, so it takes language statistics to tell them apart.
    best = _rank_encodings(evidence, among=[*readings, *_EAST_ASIAN_RIVALS])[:1]
    return readings + [codec for codec in best if codec not in readings]


def _reads_as_chinese(evidence: bytes, encoding: str) -> bool:
    """Whether the non-ASCII bytes decode mostly to everyday Chinese characters."""
    text = _decode_start(evidence, encoding) or ""
    characters = "".join(_NON_ASCII_RUN.findall(text))
    everyday = sum(map(_is_everyday_chinese, characters))
    # An accented letter and the letter after it can pass for a character, but inside a word.
    inside_words = len(re.findall(r"[A-Za-z][^\x00-\x7f]|[^\x00-\x7f][a-z]", text))
    return everyday > _USUAL_SHARE * len(characters) and inside_words < len(characters) / 2


def _is_everyday_chinese(character: str) -> bool:
    return any(
        first <= character.encode(codec, "ignore") <= last
        for codec, first, last in _EVERYDAY_CHINESE
    )


def _latin_candidates(evidence: bytes) -> list[str]:
    """Return the Latin code pages that the bytes may be in: none if it is another script."""
    # Latin text has an accent here and there; other scripts are non-ASCII throughout.
    runs = _NON_ASCII_RUN.findall(evidence.decode("latin-1"))
    isolated = sum(len(run) == 1 or (len(run) == 2 and _is_latin_pair(run)) for run in runs)
    if isolated < _USUAL_SHARE * len(runs):
        return []
    western = max(_share_in_alphabet(evidence, "cp1252", each) for each in _WESTERN_ALPHABETS)
    text = _decode_start(evidence, "cp1252")
    neighbours = {
        codec
        for codec, alphabet in _NEIGHBOURING_ALPHABETS
        if _share_in_alphabet(evidence, codec, alphabet) > max(western, _USUAL_SHARE)
        and _decode_start(evidence, codec) != text
    }
    return sorted(neighbours) + (["cp1252"] if text else [])


def _is_latin_pair(run: str) -> bool:
    """Whether two bytes are like those of "ção", "Größe" or an accent beside a curly quote."""
    return all(byte >= "\xdf" or byte <= "\xa0" or byte in "«»" for byte in run)


def _share_in_alphabet(evidence: bytes, encoding: str, alphabet: str) -> float:
    """Return the share of the non-ASCII letters that are in `alphabet`, under this encoding."""
    text = _decode_start(evidence, encoding)
    if text is None:
        return 0.0
    # A sign within a word, as in "by³a", is a letter of some other code page.
    letters = re.findall(r"(?![\x00-\x7f])(?:[^\W\d]|(?<=[a-z])[¡-¿](?=[a-z]))", text.lower())
    return sum(letter in alphabet for letter in letters) / len(letters) if letters else 1.0


def _rank_encodings(evidence: bytes, among: list[str] | None = None) -> list[str]:
    """Return the encodings that fit charset_normalizer's language statistics, best first."""
    from charset_normalizer import from_bytes

    # Tags and other ASCII would swamp the statistics of the words.
    words = re.findall(rb"(?:[\x80-\xff][\x30-\x7e\x80-\xff])+", evidence) if among else [evidence]
    matches = from_bytes(b"".join(words), cp_isolation=among, preemptive_behaviour=False)
    return [match.encoding for match in matches if match.coherence > 0]


def _decode_start(data: bytes, encoding: str) -> str | None:
    """Decode bytes that may stop in the middle of a character; None if they are invalid."""
    try:
        return codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeError:
        return None
