"""Guess which code page text that is not Unicode is in, or say that it cannot be told."""

import codecs
import re

from spacy_hmmtag.corpus.errors import CorpusError

NON_ASCII_RUN = re.compile(r"[^\x00-\x7f]+")

_CONTROL = re.compile(r"[\x80-\x9f]")
# Small letters beside codes that Windows has for no small letter or quote, and the Mac's quotes.
_MAC_ROMAN = re.compile(
    rb"[a-z][\x87-\x90\x98\x9b\x9d\x9f]|(?<!\S)[\x88\x8d-\x90](?![A-Z])|[a-z][\xd3\xd5]|\xd2[A-Z]"
)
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
_TWIN_CODECS = {"cp1250": "iso8859-2", "cp1253": "iso8859-7"}  # which agree on most letters
_EAST_ASIAN_RIVALS = ("cp949", "euc_jp", "cp932")
_OTHER_SCRIPTS = (
    *("cp1251", "koi8_r", "koi8_u", "cp866", "iso8859_5", "mac_cyrillic", "cp1253", "cp1255"),
    *("cp1256", "cp874", *_EAST_ASIAN_RIVALS, "gb18030", "cp950"),
)
# It takes this many bytes outside ASCII to tell another script, or one Latin alphabet from another.
_MIN_SCRIPT_BYTES, _MIN_LATIN_BYTES = 60, 15
_MIN_LEAD = 3  # the letters by which an alphabet must fit better than any other
_MAX_CHAOS, _MIN_COHERENCE = 0.1, 0.25  # as charset_normalizer measures them


def guess_code_page(evidence: bytes, name: str) -> str:
    """Return the codec of these lines of the file `name`, or raise if it is not plain."""
    words = b" ".join(word for word in evidence.split() if not word.isascii())
    n_high = sum(byte >= 0x80 for byte in words)
    # Latin words have an accent here and there; those of other scripts are non-ASCII throughout.
    runs = NON_ASCII_RUN.findall(words.decode("latin-1"))
    is_latin = n_high < 1.5 * len(runs)
    found = None
    if is_latin and _is_mac_roman(words):
        problem = "the text is not UTF-8, and seems to be in Mac Roman"
        raise CorpusError(name, None, problem, "Pass --encoding mac_roman, or save it as UTF-8")
    if is_latin and n_high >= _MIN_LATIN_BYTES:
        found = _best_alphabet(words)
    candidates = _chinese_candidates(evidence) + _latin_candidates(evidence)
    if n_high >= _MIN_SCRIPT_BYTES and not found:
        script = _best_script(evidence)
        is_rival = script in _EAST_ASIAN_RIVALS and candidates != ["cp1252"]
        found = script if is_rival or not (candidates or is_latin) else None
    if not found and candidates in (["gb18030"], ["cp950"], ["cp1252"]):
        found = candidates[0]
    if found:
        return codecs.lookup(found).name
    problem = "the text is not UTF-8, and its encoding cannot be told with confidence"
    likely = candidates or [
        codecs.lookup(each).name for each in [_best_script(evidence, 0)] if each
    ]
    hint = f" (perhaps {' or '.join(likely)})" if likely else ""
    raise CorpusError(name, None, problem, f"Name it with --encoding{hint}")


def _is_mac_roman(words: bytes) -> bool:
    """Whether most of the words' accents and quotes stand where only an old Mac has them."""
    fitting = len(_MAC_ROMAN.findall(words))
    is_western = max(_share_in_alphabet(words, "mac_roman", each) for each in _WESTERN_ALPHABETS)
    return 2 * fitting >= len(words.split()) and is_western > _USUAL_SHARE


def _best_script(evidence: bytes, min_coherence: float = _MIN_COHERENCE) -> str | None:
    """Return the codec for a script other than Latin that charset_normalizer is sure of."""
    from charset_normalizer import from_bytes

    # Tags and other ASCII would swamp the statistics of the words.
    words = re.findall(rb"(?:[\x80-\xff][\x40-\x7e]?)+", evidence)
    text = b" ".join(dict.fromkeys(words))
    possible = [codec for codec in _OTHER_SCRIPTS if _has_usual_letters(text, codec)]
    best = from_bytes(text, cp_isolation=possible, preemptive_behaviour=False).best()
    if best is None or best.chaos > _MAX_CHAOS or best.encoding not in _OTHER_SCRIPTS:
        return None
    if best.encoding == "mac_cyrillic":  # rare, and little more than its capitals tell it apart
        return None
    if best.coherence < min_coherence and best.encoding not in _EAST_ASIAN_RIVALS:
        return None
    twins = [best.encoding, _TWIN_CODECS.get(best.encoding, best.encoding)]
    return max(twins, key=lambda codec: sum(map(str.isalpha, text.decode(codec, "replace"))))


def _has_usual_letters(text: bytes, codec: str) -> bool:
    """Whether the text has everyday syllables, if the codec is Korean or Japanese.

    Each reads the other's bytes as rare characters, which the statistics do not mind.
    """
    if codec not in _EAST_ASIAN_RIVALS:
        return True
    characters = text.decode("euc_kr" if codec == "cp949" else codec, "replace").replace(" ", "")
    usual = re.findall("[\uac00-\ud7a3]" if codec == "cp949" else "[\u3041-\u30fa]", characters)
    return 5 * len(usual) > len(characters) > 10 * characters.count("\ufffd")


def _best_alphabet(words: bytes) -> str | None:
    """Return the Latin codec under which the words fit one alphabet much better than otherwise.

    charset_normalizer's statistics often take one of these for another.
    """
    alphabets = [*(("cp1252", each) for each in _WESTERN_ALPHABETS), *_NEIGHBOURING_ALPHABETS]
    alphabets += [(_TWIN_CODECS[codec], each) for codec, each in alphabets if codec in _TWIN_CODECS]
    n_high = sum(byte >= 0x80 for byte in words)
    readings: dict[str, tuple[float, str]] = {}
    for codec, alphabet in alphabets:
        share, text = _share_in_alphabet(words, codec, alphabet), decode_start(words, codec)
        if text is None or _CONTROL.search(text):
            continue
        if text not in readings or share > readings[text][0]:
            readings[text] = share, codec
    if not readings:
        return None
    (share, codec), *others = sorted(readings.values(), key=lambda reading: -reading[0])
    leads = all((share - other) * n_high >= _MIN_LEAD - 0.5 for other, _ in others)
    return codec if leads and share > _USUAL_SHARE else None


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
    text = decode_start(evidence, encoding) or ""
    characters = "".join(NON_ASCII_RUN.findall(text))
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
    runs = NON_ASCII_RUN.findall(evidence.decode("latin-1"))
    isolated = sum(len(run) == 1 or (len(run) == 2 and _is_latin_pair(run)) for run in runs)
    if isolated < _USUAL_SHARE * len(runs):
        return []
    western = max(_share_in_alphabet(evidence, "cp1252", each) for each in _WESTERN_ALPHABETS)
    text = decode_start(evidence, "cp1252")
    neighbours = {
        codec
        for codec, alphabet in _NEIGHBOURING_ALPHABETS
        if _share_in_alphabet(evidence, codec, alphabet) > max(western, _USUAL_SHARE)
        and decode_start(evidence, codec) != text
    }
    return sorted(neighbours) + (["cp1252"] if text else [])


def _is_latin_pair(run: str) -> bool:
    """Whether two bytes are like those of "ção", "Größe" or an accent beside a curly quote."""
    return all(byte >= "\xdf" or byte <= "\xa0" or byte in "«»" for byte in run)


def _share_in_alphabet(evidence: bytes, encoding: str, alphabet: str) -> float:
    """Return the share of the non-ASCII letters that are in `alphabet`, under this encoding."""
    text = decode_start(evidence, encoding)
    if text is None:
        return 0.0
    # A sign within a word, as in "by³a", is a letter of some other code page.
    letters = re.findall(r"(?![\x00-\x7f])(?:[^\W\d]|(?<=[a-z])[¡-¿](?=[a-z]))", text.lower())
    return sum(letter in alphabet for letter in letters) / len(letters) if letters else 1.0


def _rank_encodings(evidence: bytes, among: list[str]) -> list[str]:
    """Return the two-byte encodings that fit charset_normalizer's statistics, best first."""
    from charset_normalizer import from_bytes

    words = re.findall(rb"(?:[\x80-\xff][\x30-\x7e\x80-\xff])+", evidence)
    matches = from_bytes(b"".join(words), cp_isolation=among, preemptive_behaviour=False)
    return [match.encoding for match in matches if match.coherence > 0]


def decode_start(data: bytes, encoding: str) -> str | None:
    """Decode bytes that may stop in the middle of a character; None if they are invalid."""
    try:
        return codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeError:
        return None
