cimport cython
from libc.stdint cimport uint32_t


cdef struct State:
    double best  # the score of the best path that ends here
    uint32_t back  # the state before this one on that path
    uint32_t node
    uint32_t first_arc  # the arcs that arrive here end where the next state's begin
    uint32_t tag_before  # the previous word's tag at order 3, and otherwise the boundary


cdef struct Arc:
    uint32_t source  # the state that it leaves
    double score


@cython.final
cdef class Trellis:
    cdef State* states
    cdef Arc* arcs
    cdef size_t* starts  # column i holds states[starts[i]:starts[i + 1]]
    cdef uint32_t* survivors  # the states of the previous column that pruning kept
    cdef NextTags* transitions  # the scores of the next tag, for each of them
    cdef double* ranking  # their scores, sorted
    cdef size_t n_states, n_arcs, n_columns, most_arcs
    cdef size_t unchecked  # the arcs that were scored since the last look for a Ctrl-C
    cdef double margin, impossible  # -log(beam), and the score of a step of probability 0
    cdef size_t max_states, size_per_word

    cdef int search(self, Lattice lattice, bint keep_arcs) except -1 nogil
    cdef int extend(
        self, Lattice lattice, size_t column, size_t n_survivors, bint keep_arcs
    ) except -1 nogil
    cdef int pass_through(
        self, Lattice lattice, size_t column, uint32_t only, bint keep_arcs
    ) except -1 nogil
    cdef Py_ssize_t prune(self, size_t column) except -1 nogil
    cdef void drop_pruned(self, size_t column, size_t n_survivors) noexcept nogil
    cdef void trace(self, uint32_t* nodes) noexcept nogil
