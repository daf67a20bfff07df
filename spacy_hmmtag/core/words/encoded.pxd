cimport cython
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy


cpdef enum Column:
    # The first four hold symbols. PLACE says whether the word is first or last in its sentence,
    # and GUIDE is for a stage's own use. The last two hold the address of its record in the store.
    WORD, LOWER, SUFFIX, SHAPE, TAG, UPOS, PLACE, GUIDE, RECORD, RECORD_END, N_COLUMNS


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
    cdef readonly WordStore words
    cdef bytearray memory
    cdef readonly size_t n_sentences, n_tokens
    cdef uint32_t* values  # the matrix's data
    cdef size_t* ends  # the number of tokens up to each sentence's end

    cdef EncodedSentence sentence(self, size_t index) noexcept nogil


cdef inline uint32_t* line_of(EncodedSentence sentence, Py_ssize_t position) noexcept nogil:
    """Return the line of the word at `position`. Up to MARGIN beyond either end is the boundary."""
    return sentence.lines + position * <int>N_COLUMNS


cdef inline WordType* word_at(const uint32_t* line) noexcept nogil:
    """Return the record of the word at this line, which must not be the boundary."""
    cdef WordType* word = NULL
    memcpy(&word, line + <int>RECORD, sizeof(word))
    return word


cdef inline void set_word(uint32_t* line, const WordType* word) noexcept nogil:
    """Write a described word's symbols and address to a line."""
    memcpy(line, word.spellings, sizeof(word.spellings))
    memcpy(line + <int>RECORD, &word, sizeof(word))
