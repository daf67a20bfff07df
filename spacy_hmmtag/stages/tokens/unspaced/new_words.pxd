cimport cython
from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.table cimport Store, Table


cdef enum:
    N_OPEN_TAGS = 8  # only this many tags are tried: those with the most rare words
    N_PLACES = 4  # inner, last, first, alone
    MAX_LENGTH = 8  # longer words are counted with those of this length
    N_RECENT = 8192


cdef struct Spelling:
    # The score of a word, or of one character in its place.
    float of_tag[N_OPEN_TAGS]  # log P of equation 19
    float rarity  # the logarithm of how often its characters are in such a place of a rare word


cdef struct RecentCharacter:
    uint32_t key  # 1 + its code times N_PLACES + its place
    Spelling spelling


@cython.final
cdef class NewWords:
    cdef Table spellings  # (character, place) -> index of the tag
    cdef Store* characters
    cdef const uint32_t[::1] tags
    cdef float totals[N_PLACES][N_OPEN_TAGS]  # c(place, t) of equation 19
    cdef float log_rates[MAX_LENGTH + 1][N_OPEN_TAGS]  # log P(a new word of this length and tag)
    cdef RecentCharacter recent[N_RECENT]

    cdef Spelling score(self, const uint32_t* text, size_t length) noexcept nogil
    cdef const Spelling* score_character(self, uint32_t code, uint32_t place) noexcept nogil
