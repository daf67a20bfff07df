"""What a word's characters alone say: its classes, its shape, and whether it needs folding."""

from libc.stdint cimport uint32_t

from spacy_hmmtag.util.strings cimport Text, character_at

from spacy_hmmtag.core.words import folding


cdef extern from "Python.h" nogil:
    # These only read Unicode's constant tables.
    bint Py_UNICODE_ISUPPER(uint32_t)
    bint Py_UNICODE_ISLOWER(uint32_t)
    bint Py_UNICODE_ISALPHA(uint32_t)
    bint Py_UNICODE_ISALNUM(uint32_t)
    bint Py_UNICODE_ISDECIMAL(uint32_t)
    bint Py_UNICODE_ISNUMERIC(uint32_t)


cdef enum:
    MAX_SHAPE = 6

cdef int LONG_NUMBER_DIGITS = folding.LONG_NUMBER_DIGITS


cdef uint32_t character_class(uint32_t character) noexcept nogil:
    """Return the character's class, or the character itself if it is in none.

    The classes are X (capital), x (small letter), d (digit), n (other numeral, such as a Han one)
    and h (letter without case).
    """
    if c"a" <= character <= c"z":
        return c"x"
    if 0x4E00 <= character <= 0x9FA5:  # most Han characters
        return c"n" if Py_UNICODE_ISNUMERIC(character) else c"h"
    if Py_UNICODE_ISLOWER(character):
        return c"x"
    if Py_UNICODE_ISUPPER(character):
        return c"X"
    if Py_UNICODE_ISDECIMAL(character):
        return c"d"
    if Py_UNICODE_ISNUMERIC(character):
        return c"n"
    return c"h" if Py_UNICODE_ISALPHA(character) else character


cdef size_t write_shape(const uint32_t* text, size_t length, uint32_t* shape) noexcept nogil:
    """Write the word's shape, such as Xx, XX, d.d or hhh, and return the shape's length.

    The shape is the characters' classes with their runs cut short.
    """
    cdef size_t i, size = 0, run = 0
    cdef uint32_t kind
    for i in range(length):
        kind = character_class(text[i])
        run = run + 1 if size and kind == shape[size - 1] else 1
        if run <= (4 if is_wide(text[i]) or kind == c"d" else 2 if kind == c"X" else 1):
            size = min(size + 1, <size_t>MAX_SHAPE)
            shape[size - 1] = kind
    return size


cdef bint may_need_folding(Text word) except -1 nogil:
    """Return False if `fold` and a `Spelling` without a mapping are sure to leave the word."""
    cdef uint32_t character, previous = 0
    cdef int digits = 0
    cdef Py_ssize_t i
    for i in range(word.length):
        character = character_at(word, i)
        if character >= 0x300 and not flags_of(character) & STABLE:
            return True
        if character in (0xAD, 0x132, 0x133):  # a soft hyphen, or a ligature
            return True
        if character == c"@" or previous == c"." or previous == c":":
            return True
        digits += c"0" <= character <= c"9"
        previous = character
    return digits >= LONG_NUMBER_DIGITS


cdef bint is_mark_or_wide(Text word) noexcept nogil:
    """Return whether the word starts with a mark, or may be Han."""
    if not word.length:
        return False
    cdef uint32_t first = character_at(word, 0), last = character_at(word, word.length - 1)
    return not Py_UNICODE_ISALNUM(first) or is_wide(first) or is_wide(last)
