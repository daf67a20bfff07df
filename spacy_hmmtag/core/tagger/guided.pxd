from libc.stdint cimport uint32_t

from spacy_hmmtag.core.kernels cimport Decoder, EncodedSentence
from spacy_hmmtag.core.tagger.tag_vector cimport TagList


cdef struct Guide:
    float* factors  # by tag id; NULL until the guide is needed
    TagList allowed  # the live tags that it does not rule out
    size_t version  # of the lexicon, when its factors were written


cdef class GuidedLexicon(SmoothedLexicon):
    cdef Guide* guides
    cdef size_t n_guides, version
    cdef const float* factors  # the present word's

    cdef void write_guide(self, size_t number, TagList tags, float* factors) noexcept nogil
    cdef const Guide* guide(self, size_t number) except NULL nogil


cdef int tag_uncertain(Decoder decoder, EncodedSentence sentence, uint32_t* tags) except -1 nogil
