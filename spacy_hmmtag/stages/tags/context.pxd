cimport cython
from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.encoded cimport EncodedSentence
from spacy_hmmtag.counts.table cimport Row, Store
from spacy_hmmtag.decoding.lattice cimport Lattice, Node
from spacy_hmmtag.stages.tags.lexicon cimport N_BANDS, Entry, Lexicon
from spacy_hmmtag.stages.tags.term_columns cimport TermColumns
from spacy_hmmtag.stages.tags.pruning cimport ScoredCandidate, BigramPruner
from spacy_hmmtag.counts.transitions cimport Transitions


cdef struct NeighbourRow:
    # The tags seen before, or after, a word with one of its tags.
    const Row* row  # NULL until it is needed
    const Row* raw  # the same in raw text
    float pseudo_count, share  # of equation 10; the second is 1 over its denominator
    float if_unseen  # the term for a tag that is in neither row


@cython.final
cdef class ContextLattice(Lattice):
    cdef Lexicon lexicon
    cdef Transitions transitions
    cdef BigramPruner pruner
    cdef list owned_terms  # keeps alive the objects that `context_terms` points to
    cdef void* context_terms[<int>N_BANDS]  # a ContextTerms for each frequency band
    cdef Store* tags_beside[2]
    cdef Store* raw_tags_beside[2]
    cdef float raw_weight
    cdef NeighbourRow* sides  # two for each of the lexicon's candidates
    cdef size_t n_sides
    cdef const Row** bigrams  # by the left tag
    cdef const Row** raw_bigrams
    cdef const double[::1] totals
    cdef const double[:, ::1] weights  # by frequency band and term
    cdef TermColumns columns
    cdef Entry* entries  # for each column
    cdef double margin

    cdef int prefetch_rows(self, EncodedSentence sentence, size_t first, size_t end) except -1 nogil
    cdef inline NeighbourRow* sides_of(self, size_t option) noexcept nogil
    cdef void find_sides(self, size_t index) noexcept nogil
    cdef int score_word(self, size_t word, Node* nodes, float* terms) except -1 nogil
    cdef size_t prune(self, Node* nodes, size_t size) noexcept nogil
    cdef void neighbour_terms(
        self, const Node* left, const Node* right, double* terms
    ) noexcept nogil
