"""A sparse vector over tags, so that a word costs the same with 20 tags as with 2,000."""

from libc.stdint cimport uint32_t


cdef struct Tally:
    double* mass  # by tag id, and 0 for the tags that are not listed
    uint32_t* tags  # with room for one more than there are
    size_t size


cdef inline void add_mass(Tally* tally, uint32_t tag, double mass) noexcept nogil:
    tally.tags[tally.size] = tag
    tally.size += tally.mass[tag] == 0 and mass > 0
    tally.mass[tag] += mass


cdef inline void drop_zeros(Tally* tally) noexcept nogil:
    cdef size_t i, kept = 0
    for i in range(tally.size):
        tally.tags[kept] = tally.tags[i]
        kept += tally.mass[tally.tags[i]] > 0
    tally.size = kept


cdef inline void clear(Tally* tally) noexcept nogil:
    cdef size_t i
    for i in range(tally.size):
        tally.mass[tally.tags[i]] = 0
    tally.size = 0


cdef inline void sort_tags(Tally* tally, const uint32_t* ranks) noexcept nogil:
    """By insertion, as they mostly arrive in order."""
    cdef size_t i, j
    cdef uint32_t tag
    for i in range(1, tally.size):
        tag, j = tally.tags[i], i
        while j and ranks[tally.tags[j - 1]] > ranks[tag]:
            tally.tags[j] = tally.tags[j - 1]
            j -= 1
        tally.tags[j] = tag
