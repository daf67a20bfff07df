from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.batch cimport Sentence
from spacy_hmmtag.counts.table cimport Row, Store
from spacy_hmmtag.decoding.lattice cimport Lattice, Node
from spacy_hmmtag.scoring.lexicon cimport N_FAMILIARITIES, Entry, Lexicon
from spacy_hmmtag.scoring.shortlist cimport Option, Shortlist
from spacy_hmmtag.scoring.transitions cimport Transitions


cdef enum Term:
    # The columns of the weights, in the order of weights.DEFAULT_WEIGHTS.
    OF_WORD, OF_PRIOR, OF_TRANSITION, OF_TAG_BEFORE, OF_TAG_AFTER, FIRST_CLUE


cdef struct Sides:
    # The tags seen before and after a word with one of its tags.
    const Row* before
    const Row* after


cdef class ContextLattice(Lattice):
    cdef Lexicon lexicon
    cdef Transitions transitions
    cdef Shortlist shortlist
    cdef list owned_clues
    cdef void* clues[<int>N_FAMILIARITIES]
    cdef Store* tags_before
    cdef Store* tags_after
    cdef Sides* sides  # for each of the shortlist's options
    cdef const Row** bigrams  # by the left tag
    cdef const double[::1] totals
    cdef const double[:, ::1] weights
    cdef Entry* entries  # for each column
    cdef double margin, transition_weight

    cdef int ask(self, Sentence sentence, size_t first, size_t end) except -1 nogil
    cdef void find_sides(self, size_t first, size_t end) noexcept nogil
    cdef int score_word(self, size_t word, Node* nodes, float* terms) except -1 nogil
    cdef size_t prune(self, Node* nodes, size_t size) noexcept nogil
    cdef void link_terms(self, const Node* left, const Node* right, double* terms) noexcept nogil
