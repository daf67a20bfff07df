cimport cython
from libc.stdint cimport uint32_t, uint64_t

from spacy_hmmtag.util.memory cimport prefetch


cpdef enum:
    BOUNDARY = 0  # the word, and the tag, that lies beyond either end of a sentence
    ABSENT = 0x7FFFFFFF  # an unknown value: it is in no table, so looking it up finds nothing


cdef packed struct Bucket:
    uint32_t symbol  # 0 if the bucket is free
    uint64_t code  # the string's hash


@cython.final
cdef class Symbols:
    cdef uint32_t* text
    cdef size_t* starts  # symbol i is text[starts[i]:starts[i + 1]]
    cdef Bucket* buckets
    cdef size_t mask
    cdef uint32_t size

    cdef uint32_t find(self, const uint32_t* text, size_t length) noexcept nogil
    cdef uint32_t of_string(self, str string) except 0
    cdef uint32_t add(self, const uint32_t* text, size_t length) except 0 nogil
    cdef uint32_t add_hashed(
        self, const uint32_t* text, size_t length, uint64_t code
    ) except 0 nogil
    cdef int reserve(self, size_t extra) except -1 nogil
    cdef int rehash(self, size_t capacity) except -1 nogil
    cdef uint64_t hash_of(self, uint32_t symbol) noexcept nogil


cdef uint32_t* write_text(str string, uint32_t* buffer, size_t offset) except NULL


cdef inline void fetch_symbol(Symbols symbols, uint64_t code) noexcept nogil:
    """Prefetch what `symbol_of` will read."""
    prefetch(symbols.buckets + (code & symbols.mask))


cdef inline uint32_t symbol_of(Symbols symbols, uint64_t code) noexcept nogil:
    """Return the id of the string with this `hash_text`, or ABSENT.

    Comparing the strings too would wait for memory twice more, and 64 bits hardly ever collide.
    """
    cdef size_t slot = code & symbols.mask
    while symbols.buckets[slot].symbol:
        if symbols.buckets[slot].code == code:
            return symbols.buckets[slot].symbol
        slot = (slot + 1) & symbols.mask
    return ABSENT
