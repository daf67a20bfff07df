cimport cython
from libc.stdint cimport uint32_t, uint64_t

from spacy_hmmtag.counts.forms cimport Form, Forms
from spacy_hmmtag.counts.table cimport Row, Store, find1


cdef enum RawTable:
    # These numbers are part of the features' saved hashes.
    WORDS_BEFORE, WORDS_AFTER, TAGS_BEFORE, TAGS_AFTER, CASINGS, ENDINGS, N_RAW_TABLES


cdef struct Feature:
    uint32_t code  # a hash of the feature's kind and content
    float value


@cython.final
cdef class WordFeatures:
    cdef object counts
    cdef Forms forms
    cdef Store* lexicon
    cdef Store* caseless
    cdef Store* hints
    cdef Store* raw_tables[<int>N_RAW_TABLES]
    cdef size_t longest_ending, n_ending_codes
    cdef const uint32_t[::1] tag_codes
    cdef Feature* items
    cdef size_t size

    cdef int extract(self, const Form* form) except -1 nogil
    cdef int add_raw_features(self, const Form* form) except -1 nogil
    cdef double raw_reliability(self, const Form* form) noexcept nogil
    cdef void add(self, uint64_t kind, uint64_t value) noexcept nogil
    cdef void add_spelling(self, const Form* form) noexcept nogil
    cdef void add_relatives(self, const Form* form) noexcept nogil
    cdef int add_hints(self, const Form* form) except -1 nogil
    cdef bint add_hints_of(self, uint32_t word, uint64_t relation) except -1 nogil
    cdef int add_neighbours(self, const Form* form) except -1 nogil
    cdef int add_endings(self, const Form* form) except -1 nogil
    cdef Py_ssize_t make_room(self, size_t extra) except -1 nogil
    cdef void scale(self, size_t first, double reliability) noexcept nogil
    cdef uint32_t commonest_tag(self, const Row* row, const Row* without) noexcept nogil
    cdef uint32_t tag_of(self, const uint32_t* text, size_t length) noexcept nogil


cdef inline double neighbour_variety(Store** neighbour_tags, uint32_t word) noexcept nogil:
    """Return v of equation 7: the distinct tags before and after the word in raw text, minus 2."""
    return find1(neighbour_tags[0], word).size + find1(neighbour_tags[1], word).size - 2.0
