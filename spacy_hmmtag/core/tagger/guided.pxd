from libc.stdint cimport uint32_t, uint8_t

from spacy_hmmtag.core.kernels cimport Decoder, EncodedSentence, Marginals
from spacy_hmmtag.core.tagger.tag_vector cimport TagList


cdef struct Guide:
    uint8_t* allows  # by tag id; NULL until the guide is needed
    TagList allowed


cdef class GuidedLexicon(SmoothedLexicon):
    cdef Guide* guides
    cdef size_t n_guides
    cdef const uint8_t* is_allowed  # by the present word's guide

    cdef bint allows(self, size_t number, uint32_t tag) noexcept nogil
    cdef const Guide* guide(self, size_t number) except NULL nogil


cdef int search_uncertain(
    Decoder decoder, EncodedSentence sentence, const uint8_t* is_certain, Marginals marginals
) except -1 nogil
