from libc.stdint cimport int64_t

from spacy_hmmtag.counts.table cimport Store
from spacy_hmmtag.stages.text.chunks cimport Chunks
from spacy_hmmtag.stages.text.odds cimport GapModel


cdef class JoinModel:
    cdef object counts
    cdef Store* table
    cdef GapModel model
    cdef readonly bint has_joins

    cdef int add(self, Chunks chunks, size_t first, size_t i, bint joins, int64_t amount) except -1
    cdef double probability(self, Chunks chunks, size_t first, size_t i) noexcept
    cdef bint joins(self, Chunks chunks, size_t first, size_t i, size_t end) noexcept
