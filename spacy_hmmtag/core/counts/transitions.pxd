cimport cython
from libc.math cimport exp, log
from libc.stdint cimport uint32_t


cdef enum Smoothing:
    NO_SMOOTHING, ADD_K, INTERPOLATION, WITTEN_BELL


cdef struct History:
    # The rows of one history h, and c(h) and d(h) of equation 4.
    const Row* gold
    const Row* raw
    double total, distinct


cdef struct NextTags:
    # What gives log P(tag | history) for each tag. Read it with `transition_to`.
    const double* scores  # by tag: the history's own if `gold` is NULL, or else a shorter one's
    const Row* gold  # the history's counts, by which it departs from those
    const Row* raw
    double gold_share, raw_share  # what a count adds to a probability
    double backoff, log_backoff  # the share of the shorter history's estimate


cdef struct AfterTag:
    # What is cached for one previous tag. Each array has an item for each tag.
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
    cdef bint backs_off  # whether the tags new to a history keep a shorter one's proportions
    cdef size_t n_tags
    cdef double k, raw_weight, n_outcomes
    cdef double mixture[3]  # the weights for INTERPOLATION
    cdef double* uniform
    cdef double* unigram
    cdef double* log_unigram
    cdef double* bigram  # room for the estimate after one tag
    cdef AfterTag* after  # by the previous tag; zeros until it is needed
    cdef void** blocks  # the memory of all these arrays
    cdef size_t n_blocks, n_arrays

    cdef double* new_array(self) except NULL nogil
    cdef History history(self, int length, uint32_t before, uint32_t left) noexcept nogil
    cdef double pseudo_count(self, int length, const History* history) noexcept nogil
    cdef void smooth(
        self, int length, const History* history, const double* parent, double* estimate
    ) noexcept nogil
    cdef void fill(
        self, int order, const History* history, uint32_t left, double* probabilities
    ) noexcept nogil
    cdef NextTags backing_off(self, const History* history, const double* shorter) noexcept nogil
    cdef double* logarithms(self, const History* history, uint32_t left) except NULL nogil
    cdef double* written_out(self, NextTags tags) except NULL nogil
    cdef const double* after_unseen(self, uint32_t left) except NULL nogil
    cdef int compute(self, uint32_t before, uint32_t left, NextTags* tags) except -1 nogil


cdef inline int find_next_tags(
    Transitions transitions, uint32_t before, uint32_t left, NextTags* tags
) except -1 nogil:
    """Set `tags` to the transitions after these two tags."""
    cdef const double** by_before = transitions.after[left].by_before
    if by_before and by_before[before]:
        tags.scores, tags.gold = by_before[before], NULL
        return 0
    return transitions.compute(before, left, tags)


cdef inline double transition_to(const NextTags* tags, uint32_t tag) noexcept nogil:
    """Return log P(tag | history) by equation 4."""
    if tags.gold == NULL:
        return tags.scores[tag]
    cdef double own = tags.gold_share * count_of(tags.gold, tag)
    if tags.raw.size:
        own += tags.raw_share * count_of(tags.raw, tag)
    if own:
        return log(own + tags.backoff * exp(tags.scores[tag]))
    return tags.log_backoff + tags.scores[tag]
