from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.table cimport Pattern, Row, Store
from spacy_hmmtag.decoding.lattice cimport Node


cdef struct Clue:
    Store* store
    Pattern pattern
    size_t term  # its place among the weights
    size_t parent  # its parent's among the estimates
    bint is_weighed, is_parent
    float reserve
    const Row* row  # of the token at hand


cdef class Clues:
    cdef object counts
    cdef Clue* items
    cdef size_t size, n_roots
    cdef float** estimates
    cdef float* scratch

    cdef float* roots(self, size_t n_nodes) except NULL nogil
    cdef void fetch(self, const uint32_t* line) noexcept nogil
    cdef void weigh(
        self, const uint32_t* line, Node* nodes, size_t n_nodes, const double* weights, float* terms
    ) noexcept nogil
