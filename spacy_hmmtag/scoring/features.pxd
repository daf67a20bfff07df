from libc.stdint cimport uint32_t, uint64_t

from spacy_hmmtag.counts.forms cimport Form, Forms
from spacy_hmmtag.counts.table cimport Row, Store


cdef enum:
    N_PROFILES = 6


cdef struct Feature:
    uint32_t code
    float value


cdef class Features:
    cdef object counts
    cdef Forms forms
    cdef Store* lexicon
    cdef Store* caseless
    cdef Store* raw
    cdef bint reads_raw
    cdef Store* profiles[N_PROFILES]
    cdef const uint32_t[::1] tag_codes
    cdef Feature* items
    cdef size_t size

    cdef int extract(self, const Form* form, bint with_profile) except -1 nogil
    cdef bint has_profile(self, const Form* form) noexcept nogil
    cdef void add(self, uint64_t kind, uint64_t value) noexcept nogil
    cdef void add_spelling(self, const Form* form) noexcept nogil
    cdef void add_relatives(self, const Form* form) noexcept nogil
    cdef int add_profile(self, const Form* form) except -1 nogil
    cdef uint32_t commonest_tag(self, const Row* row, const Row* without) noexcept nogil
    cdef uint32_t tag_of(self, const uint32_t* text, size_t length) noexcept nogil
