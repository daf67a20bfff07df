from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.forms cimport Form
from spacy_hmmtag.stages.tags.tag_vector cimport TagVector


cdef class UnknownWords:
    cdef const double[::1] distribution
    cdef const uint32_t[::1] live_tags
    cdef const float* factors  # NULL, or by tag id: a guess need not cover the tags that have 0

    cdef int guess(
        self, const Form* form, TagVector* vector, double mass, double beam
    ) except -1 nogil
