from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.batch cimport Sentence
from spacy_hmmtag.counts.table cimport Row
from spacy_hmmtag.decoding.lattice cimport Lattice, Node
from spacy_hmmtag.scoring.lexicon cimport N_FAMILIARITIES, Entry, Lexicon
from spacy_hmmtag.scoring.shortlist cimport Option, Shortlist
from spacy_hmmtag.scoring.transitions cimport Transitions


cdef enum Term:
    # The columns of the weights, in the order of weights.DEFAULT_WEIGHTS.
    OF_WORD, OF_PRIOR, OF_TRANSITION, OF_TAG_BEFORE, OF_TAG_AFTER, FIRST_CLUE


cdef class ContextLattice(Lattice):
    cdef Lexicon lexicon
    cdef Transitions transitions
    cdef Shortlist shortlist
    cdef list owned_clues
    cdef void* clues[<int>N_FAMILIARITIES]
    cdef const Row** bigrams  # by the left tag
    cdef const double[::1] totals
    cdef const double[:, ::1] weights
    cdef Entry* entries  # for each column
    cdef double margin, transition_weight

    cdef void fetch(self, Sentence sentence, size_t word) noexcept nogil
    cdef int score_word(self, Sentence sentence, size_t word, Node* nodes, float* terms) except -1 nogil
    cdef size_t prune(self, Node* nodes, const Option* options, size_t size) noexcept nogil
    cdef void link_terms(self, const Node* left, const Node* right, double* terms) noexcept nogil
