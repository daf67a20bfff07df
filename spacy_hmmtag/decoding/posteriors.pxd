from spacy_hmmtag.decoding.lattice cimport Lattice
from spacy_hmmtag.decoding.trellis cimport Trellis


cdef class Posteriors:
    cdef double* of_node
    cdef double* of_state
    cdef double* of_arc
    cdef double* forward
    cdef double log_total

    cdef int run_forward(self, Trellis trellis) except -1 nogil
    cdef int compute(self, Lattice lattice, Trellis trellis) except -1 nogil
    cdef size_t likeliest(self, Lattice lattice, size_t column) noexcept nogil
