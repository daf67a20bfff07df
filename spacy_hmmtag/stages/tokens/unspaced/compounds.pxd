cimport cython
from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.symbols cimport Symbols
from spacy_hmmtag.counts.table cimport Store, Table


cdef struct KnownPart:
    uint32_t symbol
    uint32_t tag  # its commonest
    bint is_long  # it has more than one character
    float count


@cython.final
cdef class Compounds:
    cdef Symbols symbols
    cdef Table joined  # a context -> how many rare words have a cut with it
    cdef Store* gold
    cdef Store* tags_before
    cdef Store* tags_after
    cdef const uint32_t[::1] ranks
    cdef float n_tokens

    cdef bint find_part(self, const uint32_t* text, size_t length, KnownPart* part) noexcept nogil
    cdef float score(self, const uint32_t* text, size_t length) noexcept nogil
    cdef float score_cut(self, KnownPart left, KnownPart right) noexcept nogil
