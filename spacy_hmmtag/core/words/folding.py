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
_JAMO = range(0x1100, 0x1200)  # the letters that compose into Korean syllables
_FIRST_VARIANT = 0xF900  # from here on are ligatures, full-width letters and the like
_DIGIT = re.compile(r"\d")
_URL = re.compile(
    r"[a-z]{2,8}://.|www\.[\w-]+\.|[\w.-]+\.(?:com|org|net|edu|gov)(?:\.[a-z]{2})?(?:/|$)",
    re.IGNORECASE,
)
_EMAIL = re.compile(r"[^@]+@[^\W\d_]")


def compose(word: str) -> str:
    return unicodedata.normalize("NFC", word)


def is_stable(character: str) -> bool:
    """Return whether it is a letter that neither composes with the one before nor is respelled."""
    return (
        character.isalpha()
        and ord(character) < _FIRST_VARIANT
        and ord(character) not in _JAMO
        and compose(character) == character
    )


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
