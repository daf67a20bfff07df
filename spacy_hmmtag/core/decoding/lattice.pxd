from libc.stdint cimport uint32_t


cdef struct Node:
    # One candidate tag of one word.
    uint32_t tag
    uint32_t candidate  # an index for the subclass's own use
    double score


cdef class Lattice:
    cdef Node* nodes
    cdef size_t* starts  # column i holds nodes[starts[i]:starts[i + 1]]
    cdef size_t n_columns
    cdef readonly int order
    cdef double transition_weight
    cdef bint is_relative  # whether a step that every path takes may be scored as 0

    cdef int prepare(self, EncodedSentence sentence) except -1 nogil
    cdef int fill(self, EncodedSentence sentence) except -1 nogil
    cdef double pair_score(self, size_t column, const Node* left, const Node* right) noexcept nogil
    cdef int transitions_after(self, uint32_t before, uint32_t left, NextTags* tags) except -1 nogil

    cdef int begin(self, size_t length) except -1 nogil
    cdef Node* open_column(self, size_t capacity) except NULL nogil
    cdef void close_column(self, size_t size) noexcept nogil
    cdef int add_boundary(self) except -1 nogil
