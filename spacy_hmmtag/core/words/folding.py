"""Folding: respelling a word before it is counted."""

import re
import unicodedata

URL = "<url>"
EMAIL = "<email>"
LONG_NUMBER_DIGITS = 5
FULL_WIDTH = range(0xFF01, 0xFF5F)
FULL_WIDTH_SHIFT = 0xFEE0

NARROW = {code: code - FULL_WIDTH_SHIFT for code in FULL_WIDTH}
NARROW[ord("’")] = ord("'")
_DIGIT = re.compile(r"\d")
_URL = re.compile(
    r"[a-z]{2,8}://.|www\.[\w-]+\.|[\w.-]+\.(?:com|org|net|edu|gov)(?:\.[a-z]{2})?(?:/|$)",
    re.IGNORECASE,
)
_EMAIL = re.compile(r"[^@]+@[^\W\d_]")


def compose(word: str) -> str:
    return unicodedata.normalize("NFC", word)


def fold(word: str) -> str:
    """Return the spelling under which the word is counted.

    Accents are composed (NFC), and curly apostrophes and full-width characters become ASCII. URLs,
    email addresses and long numbers, which may identify a person, become placeholders.

    `may_need_folding` in `spelling.pxi` decides when to skip this call: change the two together.
    """
    word = compose(word).translate(NARROW)
    if _URL.match(word):
        return URL
    if _EMAIL.match(word):
        return EMAIL
    zeroed, n_digits = _DIGIT.subn("0", word)
    return zeroed if n_digits >= LONG_NUMBER_DIGITS else word
