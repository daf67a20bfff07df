cimport cython
from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.table cimport Row, Store


cdef enum:
    N_CLASSES = 5
    N_RECENT = 8192


cdef struct Unigram:
    uint32_t key  # 1 + the character's code
    uint32_t kind  # the index of its class
    float counts[4]  # by the gaps on either side
    float probabilities[4]  # P₁ of equation 18, without the factor o


cdef struct Gap:
    # The place just before a character.
    float probability  # that a word starts here
    bint seen_joined  # whether some known word holds the characters on either side
    bint parts_scripts  # it lies between a Latin word and an unspaced one
    bint forced, forbidden
    bint is_reached  # a possible word ends here


@cython.final
cdef class CharacterModel:
    cdef object counts
    cdef Store* ngrams[3]
    cdef Store* classes
    cdef Store* class_pairs
    cdef Store* listed_pairs
    cdef float gap_rate[2]  # P(g): that no word starts at a character, and that one does
    cdef float odds[N_CLASSES][N_CLASSES]  # the factor o of equation 18
    cdef Unigram recent[N_RECENT]
    cdef float* steps  # for each character, P₃ of equation 18 for each setting of four gaps
    cdef float* forward

    cdef int score_gaps(self, const uint32_t* text, size_t length, Gap* gaps) except -1 nogil
    cdef const Unigram* unigram(self, uint32_t code) noexcept nogil
    cdef inline void look_ahead(
        self, const uint32_t* text, size_t length, size_t i, const Row* rows[][2]
    ) noexcept nogil
    cdef void fill_steps(self, const uint32_t* text, size_t length, Gap* gaps) noexcept nogil
    cdef void class_shares(self, uint32_t kind, float* shares) noexcept nogil
    cdef float class_odds(self, uint32_t left, uint32_t right) noexcept nogil


cdef uint32_t plain_code(uint32_t character) noexcept nogil


cdef inline uint32_t code_of(uint32_t character) noexcept nogil:
    """Return the code under which a character is counted. All digits are counted as 0."""
    return c"0" if c"0" <= character <= c"9" else character
