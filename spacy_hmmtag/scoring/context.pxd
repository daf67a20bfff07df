from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.batch cimport Sentence
from spacy_hmmtag.counts.table cimport Row, Store
from spacy_hmmtag.decoding.lattice cimport Lattice, Node
from spacy_hmmtag.scoring.clues cimport Clues
from spacy_hmmtag.scoring.lexicon cimport Entry, Lexicon
from spacy_hmmtag.scoring.transitions cimport Transitions


cdef enum Term:
    # The columns of the weights, in the order of weights.DEFAULT_WEIGHTS.
    OF_WORD, OF_PRIOR, OF_TRANSITION, OF_TAG_BEFORE, OF_TAG_AFTER, FIRST_CLUE


cdef class ContextLattice(Lattice):
    cdef Lexicon lexicon
    cdef Transitions transitions
    cdef Clues clues
    cdef Store* bigrams
    cdef const double[::1] totals
    cdef const double[:, ::1] weights
    cdef Entry* entries  # for each column
    cdef double margin, transition_weight

    cdef int score_word(
        self, const uint32_t* line, Entry entry, Node* nodes, float* terms
    ) except -1 nogil
    cdef size_t prune(self, Node* nodes, size_t size) noexcept nogil
    cdef void link_terms(self, const Node* left, const Node* right, double* terms) noexcept nogil
    cdef double beside(self, const Row* row, uint32_t tag, uint32_t other, double pair) noexcept nogil
