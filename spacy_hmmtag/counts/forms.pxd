cimport cython
from libc.stdint cimport uint32_t, uint64_t

from spacy_hmmtag.counts.symbols cimport Symbols
from spacy_hmmtag.counts.table cimport Table
from spacy_hmmtag.util.strings cimport Text


cdef enum:
    N_SPELLINGS = 4


cdef enum Case:
    UNCAPITALISED, CAPITALISED, ALL_CAPITALS


cdef struct Form:
    # One distinct word.
    uint32_t spellings[N_SPELLINGS]  # the symbols of the word, its lower case, suffix and shape
    size_t start  # in Forms.text: the folded word, and straight after it its lower case
    uint32_t length
    Case case
    uint32_t capitalised  # for a recased word that is unknown, 1 + the form of its title case
    uint32_t usual  # 1 + the form of its usual case, once a `Recaser` has needed it
    bint starts_small
    uint64_t shape_hash


@cython.final
cdef class Forms:
    cdef readonly Symbols symbols
    cdef bint adds_symbols, folds
    cdef Symbols given  # the words as they came; a form's number is its symbol there, less 1
    cdef Text* words
    cdef uint32_t* codes
    cdef object respell
    cdef Table lexicon
    cdef Form* items
    cdef uint32_t* text
    cdef size_t size, n_described, text_size

    cdef int number_all(self, list words, uint32_t* numbers) except -1
    cdef uint32_t number(self, word) except? 0
    cdef int add_new(self) except -1
    cdef size_t write_folded(self, const uint32_t* word, size_t length) except? 0
    cdef bint needs_respelling(self, const uint32_t* word, size_t length) noexcept
    cdef str spelling(self, uint32_t form)
    cdef int describe_new(self) except -1 nogil
    cdef int describe(self, Form* form) except -1 nogil
    cdef uint32_t symbol(self, const uint32_t* text, size_t length) except 0 nogil


cdef uint32_t character_class(uint32_t character) noexcept nogil


cdef inline bint is_wide(uint32_t character) noexcept nogil:
    """Return whether it is from a script such as Han, where one character acts as an affix."""
    return character >= 0x2E80
