"""Facts about characters that `unicodedata` lacks."""

import re
import unicodedata
from functools import cache

JOINER = "\u200d"
SURROGATE = re.compile("[\ud800-\udfff]")  # half of a pair, which no encoding can write
# Thai, Lao, Myanmar, Khmer, kana and Han. It is slow to compile, so it stays a string until used.
UNSPACED_SCRIPT = (
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005\u3007\u3041-\u30fa\u30fc-\u30ff\u3400-\u9fff"
    "\uf900-\ufaff\uff66-\uff9f\U00020000-\U000323af]"
)
_EMOJI = re.compile(
    "[\u231a\u231b\u23e9-\u23fa\u2600-\u27bf\u2b05-\u2b07\u2b1b\u2b1c\u2b50\u2b55"
    "\U0001f000-\U0001faff]"
)


def is_unspaced(character: str) -> bool:
    """Return whether the character's script puts no spaces between words."""
    return not character.isascii() and bool(re.match(UNSPACED_SCRIPT, character))


def is_mostly_unspaced(text: str) -> bool:
    """Return whether such scripts make up a quarter of the text, and so more than a quotation."""
    return not text.isascii() and 4 * len(re.findall(UNSPACED_SCRIPT, text)) > len(text)


def is_emoji(character: str) -> bool:
    return bool(_EMOJI.match(character))


@cache
def attaches(character: str) -> bool:
    """Return whether a reader sees the character and the one before it as one."""
    return (
        unicodedata.category(character)[0] == "M"
        or character in JOINER + "\uff9e\uff9f"  # and the voicing marks of half-width kana
        or "\u1160" <= character <= "\u11ff"  # the vowels and finals of decomposed Hangul
        or "\U0001f3fb" <= character <= "\U0001f3ff"  # skin tones
        or "\U000e0020" <= character <= "\U000e007f"  # the tags of regional flags
    )
