cimport cython
from libc.stdint cimport uint8_t, uint32_t

from spacy_hmmtag.stages.tags.lexicon cimport Entry, Lexicon
from spacy_hmmtag.stages.tags.term_columns cimport TermColumns
from spacy_hmmtag.counts.transitions cimport Transitions


cdef struct ScoredCandidate:
    uint32_t tag
    uint32_t candidate  # in Lexicon.candidates
    float own  # own(t) of equation 16: the lexicon and prior terms
    float context  # left(t) + right(t): the best that the rest of the sentence adds
    float path_score  # the best score up to and including it, from the side that was swept last


@cython.final
cdef class BigramPruner:
    cdef Lexicon lexicon
    cdef Transitions transitions
    cdef const double[:, ::1] weights
    cdef TermColumns columns
    cdef float margin
    cdef float[:, ::1] steps  # the weighted log-probability of each pair of tags
    cdef uint8_t[::1] is_filled
    cdef double[::1] probabilities  # room for one row of them, before the logarithm
    cdef ScoredCandidate* options
    cdef size_t* starts  # column i holds options[starts[i]:starts[i] + sizes[i]]
    cdef size_t* sizes

    cdef int select(self, const Entry* entries, size_t n_columns) except -1 nogil
    cdef int list_all(self, const Entry* entries, size_t n_columns) except -1 nogil
    cdef void sweep_leftward(self, size_t column) noexcept nogil
    cdef void sweep_rightward(self, size_t column) noexcept nogil
    cdef void cut(self, size_t column) noexcept nogil
    cdef int fill_steps(self, uint32_t left) except -1 nogil
