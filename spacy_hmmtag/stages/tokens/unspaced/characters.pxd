cimport cython
from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.table cimport Row, Store


cdef struct Gap:
    # The place just before a character.
    float probability  # that a word starts here
    bint seen_joined  # whether some known word holds the characters on either side
    bint parts_scripts  # it lies between a Latin word and an unspaced one
    bint forced, forbidden


@cython.final
cdef class CharacterModel:
    cdef object counts
    cdef Store* ngrams[3]
    cdef Store* classes
    cdef Store* class_pairs
    cdef Store* listed_pairs
    cdef float gap_rate[2]  # P(g): that no word starts at a character, and that one does
    cdef float* steps  # for each character, P₃ of equation 18 for each setting of four gaps
    cdef float* forward

    cdef int score_gaps(self, const uint32_t* text, size_t length, Gap* gaps) except -1 nogil
    cdef void find_rows(
        self, const uint32_t* text, size_t first, size_t end, const Row* rows[][3]
    ) noexcept nogil
    cdef void fill_steps(self, const uint32_t* text, size_t length, Gap* gaps) noexcept nogil
    cdef void class_shares(self, uint32_t kind, float* shares) noexcept nogil
    cdef float class_odds(self, uint32_t left, uint32_t right) noexcept nogil


cdef inline uint32_t code_of(uint32_t character) noexcept nogil:
    """Return the code under which a character is counted. All digits are counted as 0."""
    return c"0" if c"0" <= character <= c"9" else character
