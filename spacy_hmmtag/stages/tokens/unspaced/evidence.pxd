cimport cython
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.counts.table cimport Store
from spacy_hmmtag.stages.tokens.unspaced.characters cimport Gap
from spacy_hmmtag.stages.tokens.unspaced.compounds cimport Compounds


cdef struct Stretch:
    # A part of a text that may be a new word.
    const uint32_t* text
    size_t length  # of the whole text
    size_t start, end


@cython.final
cdef class NewWordEvidence:
    cdef Compounds compounds
    cdef Store* accessors[2]
    cdef float formation_weight, variety_weight, usual_variety

    cdef size_t variety(self, Stretch word) noexcept nogil
    cdef float score(self, Stretch word, float rarity, const Gap* gaps) noexcept nogil
    cdef float word_formation(self, Stretch word, float rarity, const Gap* gaps) noexcept nogil


cdef int count_accessors(Stretch word, Store** stores, int64_t amount) except -1 nogil
