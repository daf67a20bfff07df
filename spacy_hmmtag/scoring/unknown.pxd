from spacy_hmmtag.counts.forms cimport Form


cdef class UnknownWords:
    cdef const double[::1] distribution

    cdef int guess(self, const Form* form, double* probabilities) except -1 nogil
