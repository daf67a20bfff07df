from libc.stdint cimport uint32_t, uint64_t

from spacy_hmmtag.counts.table cimport Row, Store


cdef enum:
    MEMO_BITS = 15


cdef enum Smoothing:
    NO_SMOOTHING, ADD_K, INTERPOLATION, WITTEN_BELL


cdef struct Memo:
    # A cached transition: three tags packed into one number, and their score.
    uint64_t tags
    double score


cdef struct Level:
    # c(h, t), c(h) and d(h) of equation 4, for one length of the history h.
    double count, total, distinct


cdef class Transitions:
    cdef object counts
    cdef Store* gold[3]
    cdef Store* raw[3]
    cdef Memo memo[1 << MEMO_BITS]
    cdef Smoothing smoothing
    cdef int order
    cdef bint sentence_end
    cdef double k, raw_weight, n_outcomes
    cdef double mixture[3]  # the weights for INTERPOLATION
    cdef double[:, ::1] distinct  # by level and history; negative until needed

    cdef Level level(self, int level, uint32_t before, uint32_t left, uint32_t tag) noexcept nogil
    cdef double count_distinct(self, const Row* gold, const Row* raw) noexcept nogil
    cdef double probability(
        self, int order, uint32_t before, uint32_t left, uint32_t tag
    ) noexcept nogil
    cdef double compute(self, uint32_t before, uint32_t left, uint32_t tag) noexcept nogil


cdef inline double log_transition(
    Transitions transitions, uint32_t before, uint32_t left, uint32_t tag
) noexcept nogil:
    """Return log P(tag | before, left) by equation 4, from the cache if it is there.

    Real text uses few of the possible tag trigrams, so a small cache does the work of a full array.
    """
    cdef uint64_t tags = (<uint64_t>before << 32 | left << 16 | tag) + 1
    cdef size_t first = (tags >> 16) * 0x9E3779B97F4A7C15ULL >> 40  # a history's tags lie together
    cdef Memo* memo = transitions.memo + (first + tag) % (1U << MEMO_BITS)
    if memo.tags != tags:
        memo.score = transitions.compute(before, left, tag)
        memo.tags = tags
    return memo.score
