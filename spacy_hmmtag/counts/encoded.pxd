from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.counts.forms cimport Forms


cpdef enum Column:
    WORD, LOWER, SUFFIX, SHAPE, TAG, UPOS, PLACE, FORM, N_COLUMNS


cpdef enum:
    MARGIN = 2  # boundary lines around each sentence: as far as any table looks
    FIRST = 1  # the bits of PLACE
    LAST = 2


cdef struct EncodedSentence:
    uint32_t* lines
    size_t length
    size_t first_token  # its index among the batch's tokens


cdef class EncodedBatch:
    cdef readonly Forms forms
    cdef readonly object matrix
    cdef readonly size_t n_sentences, n_tokens
    cdef uint32_t* values
    cdef size_t* ends
    cdef uint32_t* numbers  # each word's form

    cdef void fill(self, EncodedSentence sentence, const int64_t* order) noexcept nogil
    cdef EncodedSentence sentence(self, size_t index) noexcept nogil


cdef inline uint32_t* line_of(EncodedSentence sentence, Py_ssize_t position) noexcept nogil:
    return sentence.lines + position * <int>N_COLUMNS
