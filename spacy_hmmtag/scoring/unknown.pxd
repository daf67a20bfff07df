from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.forms cimport Form
from spacy_hmmtag.scoring.tally cimport Tally


cdef class UnknownWords:
    cdef const double[::1] distribution
    cdef const uint32_t[::1] live_tags

    cdef int guess(self, const Form* form, Tally* tally, double mass, double beam) except -1 nogil
