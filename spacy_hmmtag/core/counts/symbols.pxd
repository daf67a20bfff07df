cimport cython
from libc.stdint cimport uint32_t, uint64_t


cpdef enum:
    BOUNDARY = 0  # the word, and the tag, that lies beyond either end of a sentence
    ABSENT = 0x7FFFFFFF  # an unknown value: it is in no table, so looking it up finds nothing


cdef struct Bucket:
    uint32_t symbol  # 0 if the bucket is free
    uint32_t check  # the top half of the string's hash, which saves most comparisons of strings


@cython.final
cdef class Symbols:
    cdef uint32_t* text
    cdef size_t* starts  # symbol i is text[starts[i]:starts[i + 1]]
    cdef Bucket* buckets
    cdef size_t mask
    cdef uint32_t size

    cdef Bucket* probe(self, const uint32_t* text, size_t length, uint64_t code) noexcept nogil
    cdef void fetch(self, const uint64_t* codes, size_t size) noexcept nogil
    cdef uint32_t find(self, const uint32_t* text, size_t length) noexcept nogil
    cdef uint32_t find_hashed(
        self, const uint32_t* text, size_t length, uint64_t code
    ) noexcept nogil
    cdef uint32_t of_string(self, str string) except 0
    cdef uint32_t add(self, const uint32_t* text, size_t length) except 0 nogil
    cdef uint32_t add_hashed(
        self, const uint32_t* text, size_t length, uint64_t code
    ) except 0 nogil
    cdef int reserve(self, size_t extra) except -1 nogil
    cdef int rehash(self, size_t capacity) except -1 nogil
    cdef uint64_t hash_of(self, uint32_t symbol) noexcept nogil


cdef uint32_t* write_text(str string, uint32_t* buffer, size_t offset) except NULL
