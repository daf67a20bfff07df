"""Sorts characters into the classes that the contexts of equations 24, 25 and 29 are made of."""

from libc.stdint cimport uint32_t, uint8_t
from libc.stdlib cimport calloc

import sys
import unicodedata

from spacy_hmmtag.core.words.folding import FULL_WIDTH, FULL_WIDTH_SHIFT, is_stable
from spacy_hmmtag.util.scripts import attaches, is_emoji, is_unspaced

# Marks that are cut alike. A treebank may have only one spelling, and its users' text the others.
PLAIN_MARKS = {
    **dict.fromkeys("‘’‚‛ʼ", "'"),
    **dict.fromkeys("“”„‟«»", '"'),
    **dict.fromkeys("‐‑", "-"),
    **dict.fromkeys("–―", "—"),
}
# Saved keys hold a category's position here, so add only at the end.
CATEGORIES = [
    *("letter", "unspaced letter", "digit", "space", "emoji", "dash", "other"),
    *("Pc", "Pd", "Ps", "Pe", "Pi", "Pf", "Po", "Sm", "Sc", "Sk", "So"),
]

# Filled as characters are met. The pages that are never touched take no memory.
cdef Character* characters = <Character*>calloc(sys.maxunicode + 1, sizeof(Character))
if characters == NULL:
    raise MemoryError()


cdef Character classify(uint32_t code) except *:
    """Return the description of a code point."""
    if not characters[code].flags:
        characters[code] = describe_character(chr(code))
    return characters[code]


cdef uint8_t flags_of(uint32_t code) except 0 nogil:
    """Return a code point's flags. It takes the GIL only the first time."""
    if not characters[code].flags:
        with gil:
            classify(code)
    return characters[code].flags


cdef Character describe_character(str character) except *:
    cdef uint8_t flags = KNOWN
    flags |= ATTACHES * attaches(character) | EMOJI * is_emoji(character)
    flags |= UNSPACED * is_unspaced(character) | STABLE * is_stable(character)
    if ord(character) in FULL_WIDTH:
        character = chr(ord(character) - FULL_WIDTH_SHIFT)
    character = PLAIN_MARKS.get(character, character)
    category = unicodedata.category(character)
    cdef uint32_t folded = ord(character.lower()[0]), kind = folded, cased = folded
    if character.isspace():
        category, folded, kind, cased = "space", SPACE, SPACE, SPACE
    elif flags & EMOJI:
        category = "emoji"
        folded = kind = cased = ord("☺")
    elif category == "Nd":
        category, folded, kind, cased = "digit", DIGIT, DIGIT, DIGIT
    elif category[0] in "LMN" or category == "Cf":
        kind, cased = LETTER, CAPITAL if category in ("Lu", "Lt") else LETTER
        category = "unspaced letter" if flags & UNSPACED else "letter"
    elif character == "—":
        category = "dash"
    elif category not in CATEGORIES:
        category = "other"
    return Character(folded, kind, cased, CATEGORIES.index(category), flags)
