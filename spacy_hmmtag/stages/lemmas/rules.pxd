from libc.stdint cimport int64_t, uint32_t, uint64_t

from spacy_hmmtag.counts.table cimport Table
from spacy_hmmtag.stages.lemmas.analyses cimport Analysis, Casing, Edit
from spacy_hmmtag.stages.tags.tag_vector cimport TagVector


cdef enum:
    # A word's *labels* are its full tag, its own tag, its class, and one that all words have.
    FULL_TAG, OWN_TAG, CLASS, ANY, N_LABELS


cdef struct Labels:
    uint64_t of[N_LABELS]  # hashes, or 0 for one that is unknown


cdef class EditRules:
    cdef object counts
    cdef dict included  # for each table of analyses, its cells that are counted here
    cdef Table changes, casings, lemmas, endings
    cdef dict parsed, numbers
    cdef list listed  # the changes by number: what one end of a word loses, and what it gains
    cdef TagVector shares  # by the number of a change

    cpdef Analysis analysis(self, uint32_t symbol)
    cdef refresh(self, str name, cells)
    cdef int add(self, str word, Analysis analysis, int64_t sign) except -1
    cdef uint32_t number_of(self, str lost, str gained) except? 0
    cdef Edit best_edit(self, str word, int spelling, Labels labels)
    cdef list likely_changes(self, str word, bint at_end, Labels labels, double beam)
    cdef Casing likely_casing(self, int spelling, Labels labels) noexcept
    cdef double plausibility(self, str lemma, Labels labels) noexcept


cdef Labels labels_of(str word_class, str tag, str feats) noexcept
