from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.table cimport Store, Table


cdef enum:
    N_OPEN_TAGS = 8
    N_PLACES = 4  # inner, last, first, alone
    MAX_LENGTH = 8  # longer words are counted with those of this length


cdef class NewWords:
    cdef Table spellings  # (character, place) -> index of the tag
    cdef Store* characters
    cdef const uint32_t[::1] tags
    cdef float totals[N_PLACES][N_OPEN_TAGS]
    cdef float log_rates[MAX_LENGTH + 1][N_OPEN_TAGS]

    cdef void score(self, const uint32_t* text, size_t length, float* scores) noexcept nogil
