from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.encoded cimport EncodedSentence
from spacy_hmmtag.counts.table cimport Pattern, Row, Store
from spacy_hmmtag.stages.heads.events cimport Event


cdef enum:
    MAX_TABLES = 12


cdef struct TaggedWord:
    # A word with one of its candidate tags.
    Py_ssize_t position  # -1 for the root
    uint32_t symbol, tag
    double score  # the log of the tag's probability under the sequence model
    double count  # of the word with the tag
    double share  # P(word | tag)


cdef struct WeightedTable:
    Store* store
    Pattern pattern
    double weight


cdef class TreeScores:
    cdef object counts
    cdef WeightedTable by_head, by_sibling, by_head_word, heads_of_tag, heads_of_word
    cdef WeightedTable with_head, with_sibling
    cdef WeightedTable pairs[MAX_TABLES]
    cdef size_t n_pair_tables
    cdef Store* caseless
    cdef const double[::1] prior, totals
    cdef double scale  # the setting `syntax_weight`

    cdef TaggedWord word(
        self, Py_ssize_t position, uint32_t symbol, uint32_t tag, double score
    ) noexcept nogil
    cdef double modifier(
        self, const TaggedWord* head, int side, const TaggedWord* sibling, const TaggedWord* word
    ) noexcept nogil
    cdef double attachment(self, const TaggedWord* head, const TaggedWord* word) noexcept nogil
    cdef void pair(
        self, EncodedSentence sentence, const TaggedWord* left, const TaggedWord* right,
        const uint32_t* punctuation, double floor, double* odds,
    ) noexcept nogil
    cdef void arc_shares(self, const Event* event, double* shares) noexcept nogil
