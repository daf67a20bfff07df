from libc.stdint cimport uint16_t, uint32_t

from spacy_hmmtag.counts.encoded cimport FIRST, FORM, PLACE, RECASED
from spacy_hmmtag.counts.forms cimport UNCAPITALISED, Form, Forms
from spacy_hmmtag.counts.table cimport Row, Store
from spacy_hmmtag.stages.tags.tag_vector cimport TagVector
from spacy_hmmtag.stages.tags.unknown cimport UnknownWords


cdef enum FrequencyBand:
    UNKNOWN, RARE, FREQUENT, N_BANDS


cdef enum CaseEvidence:
    # What a word's case says: all that it can, little as it opens a sentence, or nothing.
    OWN_CASE, OPENING_CAPITAL, ANY_CASE, N_CASE_EVIDENCES


cdef struct TagCandidate:
    uint32_t tag
    uint32_t word  # ABSENT if the text never has it with this tag
    double probability  # P(tag | word)
    float log_probability, log_prior


cdef struct Entry:
    # One word's candidates.
    uint32_t start  # in Lexicon.candidates
    uint16_t size
    uint16_t band
    double frequency  # P(word)


cdef class Lexicon:
    cdef readonly Forms forms
    cdef UnknownWords unknown
    cdef object counts
    cdef Store* gold
    cdef Store* raw
    cdef Store* dictionary
    cdef Store* upos
    cdef bint folds
    cdef const uint32_t[::1] live_tags, ranks
    cdef const double[::1] prior, log_prior
    cdef TagVector joint  # the present word's smoothed count with each tag
    cdef double self_trained_weight
    cdef double beam, raw_weight, dictionary_weight, n_tokens
    cdef Entry* entries  # for each form and `CaseEvidence`
    cdef TagCandidate* candidates
    cdef size_t n_entries, n_candidates, max_candidates
    cdef double* ranking  # room to sort the masses of `joint`

    cdef int estimate(self, const Form* form, CaseEvidence evidence, double beam) except -1 nogil
    cdef void add_row(self, const Row* row, double weight) noexcept nogil
    cdef const Row* listed_tags(self, const uint32_t* line) noexcept nogil
    cdef void restrict(self, const uint32_t* line, const Row* allowed) noexcept nogil
    cdef void restrict_to_upos(self, uint32_t upos) noexcept nogil
    cdef int fill_joint(self, const uint32_t* line) except -1 nogil
    cdef double lowest_kept(self, double floor) noexcept nogil
    cdef int build(self, const uint32_t* line, Entry* entry) except -1 nogil
    cdef int look_up(self, const uint32_t* line, Entry* entry) except -1 nogil


cdef class SmoothedLexicon(Lexicon):
    cdef Store* caseless
    cdef Store* raw_caseless
    cdef Store* neighbour_tags[2]
    cdef const double[::1] totals
    cdef double established

    cdef bint has_new_tag(self, const Row* gold) noexcept nogil
    cdef double seen(self, const Row* gold) noexcept nogil
    cdef void add_raw(self, uint32_t word) noexcept nogil
    cdef void borrow(self, const Row* casings, const Row* gold) noexcept nogil


cdef inline CaseEvidence case_evidence(Lexicon lexicon, const uint32_t* line) noexcept nogil:
    if line[<int>PLACE] & RECASED:
        return ANY_CASE
    if line[<int>PLACE] & FIRST and lexicon.forms.items[line[<int>FORM]].case != UNCAPITALISED:
        return OPENING_CAPITAL
    return OWN_CASE
