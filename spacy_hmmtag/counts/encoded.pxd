cimport cython
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.counts.forms cimport Forms


cpdef enum Column:
    # The first four hold symbols. PLACE says whether the word is first or last in its sentence,
    # and FORM is its number in `Forms`. GUIDE is for a stage's own use. IS_CLEAR is 1 if the latest
    # search chose the word's tag by a wide margin.
    WORD, LOWER, SUFFIX, SHAPE, TAG, UPOS, PLACE, FORM, GUIDE, IS_CLEAR, N_COLUMNS


cpdef enum:
    MARGIN = 2  # boundary lines around each sentence: as far as any table looks
    FIRST = 1  # the bits of PLACE
    LAST = 2
    RECASED = 4  # only in a batch to tag: the case in which the word was written is no evidence


cdef struct EncodedSentence:
    uint32_t* lines  # the first word's line in the matrix
    size_t length
    size_t first_token  # its index among the batch's tokens


@cython.final
cdef class EncodedBatch:
    cdef readonly Forms forms
    cdef bytearray memory
    cdef readonly size_t n_sentences, n_tokens
    cdef uint32_t* values  # the matrix's data
    cdef size_t* ends  # the number of tokens up to each sentence's end
    cdef uint32_t* numbers  # each word's form

    cdef void fill(self, EncodedSentence sentence) noexcept nogil
    cdef EncodedSentence sentence(self, size_t index) noexcept nogil


cdef inline uint32_t* line_of(EncodedSentence sentence, Py_ssize_t position) noexcept nogil:
    """Return the line of the word at `position`. Up to MARGIN beyond either end is the boundary."""
    return sentence.lines + position * <int>N_COLUMNS
