from libc.stdint cimport uint32_t


cdef class Decoder:
    cdef readonly Lattice lattice
    cdef Trellis trellis
    cdef Posteriors posteriors
    cdef uint32_t* path

    cdef int search(self, EncodedSentence sentence, bint with_posteriors) except -1 nogil
    cdef double sum_paths(self, EncodedSentence sentence) except? 1 nogil
    cdef int choose(self, EncodedSentence sentence, bint per_word) except -1 nogil
