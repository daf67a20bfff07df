from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.forms cimport Form
from spacy_hmmtag.stages.tags.tag_vector cimport TagList, TagVector


cdef class UnknownWords:
    cdef const double[::1] distribution
    cdef const uint32_t[::1] live_tags
    cdef TagList allowed  # the ids that a guess must cover, in the order of their names

    cdef int guess(
        self, const Form* form, TagVector* vector, double mass, double beam
    ) except -1 nogil
