"""The column in the matrix of weights of each default-model term that is not a context term."""


cdef struct TermColumns:
    size_t word, prior, transition, before, after
