cimport cython
from libc.stdint cimport uint32_t

from spacy_hmmtag.core.kernels cimport UNIT, Key, Node, Pattern, Row, Slot, Store


cdef struct BoundTable:
    Store* store
    Store* raw  # its counts from raw text, or NULL
    Pattern pattern
    size_t term  # its index in the weights
    size_t parent  # its parent's index in `estimates`
    bint has_weight, is_parent
    float strength  # k of equation 9, in millionths


cdef struct Query:
    Key key
    const Slot* slot
    const Row* row
    const Row* raw


cdef struct Quad:
    # Four candidates' values, which the compiler handles in one instruction.
    float at[4]


@cython.final
cdef class ContextTerms:
    cdef object counts
    cdef BoundTable* items
    cdef size_t size, n_roots
    cdef float raw_weight
    cdef Query* queries  # `size` for each token
    cdef size_t n_prefetched, n_scored
    cdef Quad* estimates  # four nodes' probabilities under each root, and then under each table

    cdef int prefetch_rows(self, const uint32_t* line) except -1 nogil
    cdef void find_rows(self) noexcept nogil
    cdef void add_scores(
        self, Node* nodes, size_t n_nodes, const float* roots, const double* weights, float* terms
    ) noexcept nogil


cdef inline float raw_size(const Row* row, float weight) noexcept nogil:
    """Return the number of a raw row's outcomes, or its weighted total if less, but at least 1."""
    return max(<float>1, min(<float>row.size, weight * row.total / <float>UNIT))
