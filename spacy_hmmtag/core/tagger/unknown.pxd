from libc.stdint cimport uint32_t

from spacy_hmmtag.core.kernels cimport WordType
from spacy_hmmtag.core.tagger.tag_vector cimport TagList, TagVector


cdef class UnknownWords:
    cdef const double[::1] distribution
    cdef const uint32_t[::1] live_tags
    cdef bint reads_word_alone  # and its relatives, so that no other word's counts change a guess
    cdef TagList allowed  # the ids that a guess must cover, in the order of their names

    cdef int guess(
        self, const WordType* form, TagVector* vector, double mass, double beam
    ) except -1 nogil
