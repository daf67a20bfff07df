from libc.stdint cimport uint32_t

from spacy_hmmtag.util.strings cimport Text


cdef enum Case:
    UNCAPITALISED, CAPITALISED, ALL_CAPITALS


cdef enum:
    MAX_CUT = 4  # characters that a word loses to make a stem or a tail


cdef uint32_t character_class(uint32_t character) noexcept nogil
cdef bint may_need_folding(Text word) except -1 nogil


cdef inline bint is_wide(uint32_t character) noexcept nogil:
    """Return whether it is from a script such as Han, where one character acts as an affix."""
    return character >= 0x2E80


cdef inline size_t count_cuts(const uint32_t* word, size_t length) noexcept nogil:
    """Return how many stems the word has. It has as many tails."""
    cdef size_t shortest = 1 if length and is_wide(word[length - 1]) else 3
    return min(<size_t>MAX_CUT, length - min(length, shortest))


cdef inline size_t last_part(const uint32_t* word, size_t length) noexcept nogil:
    """Return where the word goes on after its last inner hyphen, or 0 if it has none."""
    cdef size_t start = length - (length > 0)
    while start and word[start - 1] != c"-":
        start -= 1
    return start
