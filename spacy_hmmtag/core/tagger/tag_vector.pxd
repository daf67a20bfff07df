"""A sparse vector over tags, so that a word costs the same with 20 tags as with 2,000."""

from libc.stdint cimport uint32_t


cdef struct TagList:
    const uint32_t* items  # or NULL for all tags
    size_t size


cdef struct TagVector:
    double* mass  # by tag id, and 0 for the tags that are not listed
    uint32_t* tags  # the listed tags, with room for one more than the model has
    size_t size


cdef inline void add_mass(TagVector* vector, uint32_t tag, double mass) noexcept nogil:
    """Add to a tag's mass, and list the tag if its mass was 0."""
    vector.tags[vector.size] = tag
    vector.size += vector.mass[tag] == 0 and mass > 0
    vector.mass[tag] += mass


cdef inline void drop_zeros(TagVector* vector) noexcept nogil:
    """Remove the tags whose mass is 0 from the list."""
    cdef size_t i, kept = 0
    for i in range(vector.size):
        vector.tags[kept] = vector.tags[i]
        kept += vector.mass[vector.tags[i]] > 0
    vector.size = kept


cdef inline void clear(TagVector* vector) noexcept nogil:
    cdef size_t i
    for i in range(vector.size):
        vector.mass[vector.tags[i]] = 0
    vector.size = 0


cdef inline void sort_tags(TagVector* vector, const uint32_t* ranks) noexcept nogil:
    """Sort the listed tags by rank. Insertion sort is quick, as they mostly arrive in order."""
    cdef size_t i, j
    cdef uint32_t tag
    for i in range(1, vector.size):
        tag, j = vector.tags[i], i
        while j and ranks[vector.tags[j - 1]] > ranks[tag]:
            vector.tags[j] = vector.tags[j - 1]
            j -= 1
        vector.tags[j] = tag
