cimport cython
from libc.stdint cimport uint32_t


cdef enum Smoothing:
    NO_SMOOTHING, ADD_K, INTERPOLATION, WITTEN_BELL


cdef struct History:
    # The rows of one history h, and c(h) and d(h) of equation 4.
    const Row* gold
    const Row* raw
    double total, distinct


cdef struct AfterTag:
    # What is cached for one previous tag. Each array has an item for each tag.
    double* bigram  # P(tag | left), as the n-grams up to 2 estimate it
    double* unseen  # log P(tag | before, left), for any `before` that was never seen with `left`
    const double** by_before  # the same for each `before`, or NULL until it is needed


@cython.final
cdef class Transitions:
    cdef object counts
    cdef Store* gold[3]
    cdef Store* raw[3]
    cdef Smoothing smoothing
    cdef int order
    cdef bint sentence_end, raw_limits
    cdef size_t n_tags
    cdef double k, raw_weight, n_outcomes
    cdef double mixture[3]  # the weights for INTERPOLATION
    cdef double* uniform
    cdef double* unigram
    cdef double* log_unigram
    cdef AfterTag* after  # by the previous tag; zeros until it is needed
    cdef void** blocks  # the memory of all these arrays
    cdef size_t n_blocks, n_arrays

    cdef double* new_array(self) except NULL nogil
    cdef History history(self, int length, uint32_t before, uint32_t left) noexcept nogil
    cdef double pseudo_count(self, int length, const History* history) noexcept nogil
    cdef void smooth(
        self, int length, const History* history, const double* parent, double* estimate
    ) noexcept nogil
    cdef int begin(self, uint32_t left) except -1 nogil
    cdef void fill(
        self, int order, const History* history, uint32_t left, double* probabilities
    ) noexcept nogil
    cdef int fill_bigram(self, uint32_t left, double* probabilities) except -1 nogil
    cdef const double* compute(self, uint32_t before, uint32_t left) except NULL nogil
    cdef void take_logs(
        self, double* values, int length, const History* history, const double* parent,
        const double* parent_logs,
    ) noexcept nogil


cdef inline const double* log_transitions(
    Transitions transitions, uint32_t before, uint32_t left
) except NULL nogil:
    """Return log P(tag | before, left) by equation 4, for each tag. It is computed once."""
    cdef const double** by_before = transitions.after[left].by_before
    if by_before and by_before[before]:
        return by_before[before]
    return transitions.compute(before, left)
