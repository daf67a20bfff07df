from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.encoded cimport EncodedBatch
from spacy_hmmtag.counts.table cimport Table
from spacy_hmmtag.stages.tags.context_terms cimport ContextTerms


cdef class UposTagger:
    cdef Table of_tag
    cdef ContextTerms context_terms
    cdef const double[::1] weights

    cdef int fill(self, EncodedBatch batch) except -1 nogil
    cdef int choose_all(self, uint32_t** lines, size_t size) except -1 nogil
    cdef uint32_t choose(self, const uint32_t* line) except? 0 nogil
