cimport cython
from libc.stdint cimport uint32_t


cdef struct Marginal:
    uint32_t tag
    float probability


@cython.final
cdef class Marginals:
    cdef Marginal* items
    cdef size_t* starts  # word i has items[starts[i]:starts[i + 1]]
    cdef size_t n_words

    cdef void clear(self) noexcept nogil
    cdef int skip_word(self) except -1 nogil
    cdef int add_word(self, Lattice lattice, Posteriors posteriors, size_t column) except -1 nogil
