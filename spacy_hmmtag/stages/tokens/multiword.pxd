from libc.stdint cimport int64_t

from spacy_hmmtag.counts.table cimport Store


cdef class MultiwordModel:
    cdef object counts
    cdef Store* tokens
    cdef Store* suffixes
    cdef Store* rules
    cdef dict known  # the readings of the tokens met so far, or None for a plain word

    cpdef add(self, str token, tuple words, int64_t amount)
    cdef bint has_rule_for(self, str token) except -1
