from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.batch cimport Sentence
from spacy_hmmtag.counts.table cimport Pattern, Row, Store
from spacy_hmmtag.syntax.events cimport Event


cdef enum:
    MAX_TABLES = 12


cdef struct Word:
    # A word with one of its candidate tags.
    Py_ssize_t position  # -1 for the root
    uint32_t symbol, tag
    double score  # the sequence model's
    double count  # of the word with the tag
    double share  # P(word | tag)


cdef struct Source:
    Store* store
    Pattern pattern
    double weight


cdef class TreeScores:
    cdef object counts
    cdef Source modifiers[MAX_TABLES]
    cdef Source pairs[MAX_TABLES]
    cdef size_t n_pair_tables
    cdef Store* caseless
    cdef const double[::1] prior, totals
    cdef double scale

    cdef const Row* row(self, size_t table, const Event* event) noexcept nogil
    cdef Word word(
        self, Py_ssize_t position, uint32_t symbol, uint32_t tag, double score
    ) noexcept nogil
    cdef double modifier(
        self, const Word* head, int side, const Word* sibling, const Word* word
    ) noexcept nogil
    cdef double attachment(self, const Word* head, const Word* word) noexcept nogil
    cdef void pair(
        self, Sentence sentence, const Word* left, const Word* right, const uint32_t* marks,
        double floor, double* odds,
    ) noexcept nogil
    cdef void bond_shares(self, const Event* event, double* shares) noexcept nogil
