cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from spacy_hmmtag.counts.symbols cimport Symbols
from spacy_hmmtag.counts.table cimport Store
from spacy_hmmtag.stages.tokens.unspaced.characters cimport CharacterModel, Gap
from spacy_hmmtag.util.logarithm cimport quick_log


cdef struct PossibleWord:
    uint32_t start, end
    uint64_t code  # its hash
    float inner_odds  # the sum of the positive log-odds of the cuts inside it
    bint if_known, if_new  # whether it is likely enough as a gold word, and as a new one
    bint is_settled  # no other overlaps it or its two neighbours, so its score hardly matters


@cython.final
cdef class PossibleWords:
    cdef object counts
    cdef Symbols symbols
    cdef CharacterModel characters
    cdef Store* pairs
    cdef bint has_listed_words
    cdef double min_new_span
    cdef const uint32_t* text
    cdef size_t length
    cdef Gap* gaps  # `length + 1` of them
    cdef PossibleWord* items  # in the order of their starts
    cdef size_t size

    cdef int find(
        self, const uint32_t* text, size_t length, const uint8_t* rules, bint complete
    ) except -1 nogil
    cdef int fill_gaps(self, const uint8_t* rules) except -1 nogil
    cdef bint was_cut(self, size_t gap) noexcept nogil
    cdef int add_from(self, size_t start, bint complete) except -1 nogil
    cdef void mark_settled(self) noexcept nogil


cdef inline double log_odds(const Gap* gap) noexcept nogil:
    return quick_log(gap.probability / (1 - gap.probability))
