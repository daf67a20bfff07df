cdef class Posteriors:
    cdef double* of_node  # γ of equation 12
    cdef double* of_state
    cdef double* of_arc  # ξ
    cdef double* forward  # α, scaled as `run_forward` describes
    cdef double log_total  # log Z

    cdef int run_forward(self, Trellis trellis) except -1 nogil
    cdef int compute(self, Lattice lattice, Trellis trellis) except -1 nogil
    cdef size_t likeliest(self, Lattice lattice, size_t column) noexcept nogil
