from libc.stdint cimport uint32_t

from spacy_hmmtag.decoding.decoder cimport Decoder


cdef class GuidedTagger:
    cdef readonly object scorer
    cdef readonly Decoder decoder
    cdef object lexicon, guide_of
    cdef uint32_t* numbers  # for each key, 1 + the number of its guide in the lexicon, or 0
    cdef size_t n_keys

    cdef int set_guide(self, uint32_t* line, size_t key) except -1 nogil
