"""Where the default model's own terms lie in the matrix of weights. They are found by name."""


cdef struct TermColumns:
    size_t word, prior, transition, tag_before, tag_after
