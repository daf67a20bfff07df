"""The default model: a weighted sum of terms from the word, its neighbours and their tags.

Equation 6 of docs/models.md is the sum.
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.stdint cimport uint32_t

from spacy_hmmtag.core.kernels cimport (
    BOUNDARY,
    EncodedSentence,
    Lattice,
    NextTags,
    Node,
    Transitions,
    find_next_tags,
    line_of,
)
from spacy_hmmtag.util.memory cimport grow, release

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.tagger import tables


cdef enum:
    GROUP = 32  # words whose rows are loaded together


@cython.final
cdef class ContextLattice(Lattice):
    """The lattice of the default model, whose path score is equation 6.

    A node's score holds the lexicon, prior and context terms, `pair_score` the neighbouring-tag
    terms, and `transitions_after` the transition term.
    """

    cdef Lexicon lexicon
    cdef Transitions transitions
    cdef BigramPruner pruner
    cdef list owned_terms  # keeps alive the objects that `context_terms` points to
    cdef void* context_terms[<int>N_BANDS]  # a ContextTerms for each frequency band
    cdef NeighbourTerms neighbours
    cdef const double[:, ::1] weights  # by frequency band and term
    cdef TermColumns columns
    cdef float* roots  # each node's probability in the lexicon, and then its prior
    cdef double margin

    def __init__(self, statistics, Lexicon lexicon, list terms, weights, double beam):
        """Set up the terms.

        `weights` has a row for each frequency band, and a column for each name in `terms`. It is
        read anew for each sentence, so that tuning can change it.
        """
        counts = statistics.counts
        self.lexicon, self.transitions = lexicon, Transitions(statistics)
        self.columns = TermColumns(
            word=terms.index(schema.LEXICON),
            prior=terms.index(schema.UNIGRAMS),
            transition=terms.index(schema.TRIGRAMS),
            before=terms.index(tables.TAG_BEFORE),
            after=terms.index(tables.TAG_AFTER),
        )
        roots = (schema.LEXICON, schema.UNIGRAMS)
        raw_weight = statistics.self_trained_weight
        self.owned_terms = [
            ContextTerms(counts, roots, tables.CONTEXT_TABLES, dict(zip(terms, row)), raw_weight)
            for row in weights.tolist()
        ]
        for band, context_terms in enumerate(self.owned_terms):
            self.context_terms[band] = <void*>context_terms
        self.neighbours = NeighbourTerms(statistics)
        self.order, self.weights = statistics.settings.order, weights
        self.is_relative = beam > 0
        self.margin = -log(beam)
        self.pruner = BigramPruner(lexicon, self.transitions, weights, -log(beam / 2))
        self.pruner.columns = self.columns

    def __dealloc__(self):
        release(self.roots)

    def follow(self, statistics):
        self.lexicon.follow(statistics)
        self.transitions.follow(statistics)
        self.neighbours.follow(statistics)
        self.pruner.follow()
        for context_terms in self.owned_terms:
            (<ContextTerms>context_terms).raw_weight = statistics.self_trained_weight

    cdef int prepare(self, EncodedSentence sentence) except -1 nogil:
        return self.lexicon.look_up(sentence)

    cdef int fill(self, EncodedSentence sentence) except -1 nogil:
        """Look up each word's candidates, prune them by bigrams, and score those that remain."""
        cdef size_t word, size
        cdef Node* nodes
        self.transition_weight = self.weights[<int>FREQUENT, self.columns.transition]
        self.lexicon.look_up(sentence)
        self.pruner.select(sentence.length + 2)
        self.begin(sentence.length)
        for word in range(sentence.length):
            if word % GROUP == 0:
                self.prefetch_rows(sentence, word, min(word + GROUP, sentence.length))
            size = self.pruner.sizes[word + 1]
            nodes = self.open_column(size)
            self.score_word(word, nodes, NULL)
            self.close_column(self.prune(nodes, size) if size > 1 else 1)
        self.add_boundary()
        return self.find_neighbours()

    cdef inline size_t band_in(self, size_t column) noexcept nogil:
        """Return the frequency band of a column's word. The boundary's is UNKNOWN."""
        return self.lexicon.entries[column - 1].band if 0 < column < self.n_columns - 1 else 0

    cdef int prefetch_rows(
        self, EncodedSentence sentence, size_t first, size_t end
    ) except -1 nogil:
        """Find the rows for the words from `first` to `end`, which must then be scored in order."""
        cdef size_t word, band
        for word in range(first, end):
            if self.pruner.sizes[word + 1] > 1:
                band = self.lexicon.entries[word].band
                (<ContextTerms>self.context_terms[band]).prefetch_rows(line_of(sentence, word))
        for band in range(<int>N_BANDS):
            (<ContextTerms>self.context_terms[band]).find_rows()
        return 0

    cdef int find_neighbours(self) except -1 nogil:
        """Look up the tags seen beside each node, wherever that may bear on a choice."""
        cdef const size_t* starts = self.starts
        cdef size_t column, node
        cdef const double* weights
        cdef uint32_t word, tag
        self.neighbours.begin(starts[self.n_columns])
        self.neighbours.need_pairs(BOUNDARY)
        for column in range(1, self.n_columns - 1):
            word = self.lexicon.entries[column - 1].word
            weights = &self.weights[self.band_in(column), 0]
            for node in range(starts[column], starts[column + 1]):
                tag = self.nodes[node].tag
                self.neighbours.need_pairs(tag)
                if self.pruner.options[self.nodes[node].candidate].candidate.is_seen:
                    if starts[column + 1] - starts[column - 1] > 2:
                        self.neighbours.ask(node, BEFORE, word, tag, weights[self.columns.before])
                    if starts[column + 2] - starts[column] > 2:
                        self.neighbours.ask(node, AFTER, word, tag, weights[self.columns.after])
        self.neighbours.find()
        return 0

    cdef int score_word(self, size_t word, Node* nodes, float* terms) except -1 nogil:
        """Write a node for each of the word's candidates that bigram pruning kept.

        Its score is the lexicon, prior and context terms of equation 6. Unless `terms` is NULL, it
        must be zeroed memory, and `terms[term, node]` receives each term before weighting.
        """
        cdef size_t i, start = self.pruner.starts[word + 1]
        cdef size_t size = self.pruner.sizes[word + 1]
        cdef const ScoredCandidate* options = self.pruner.options + start
        if size == 1:  # every path passes through it, so its score cannot matter
            nodes[0] = Node(options[0].tag, start, 0)
            return 0
        cdef int band = self.lexicon.entries[word].band
        cdef void* context_terms = self.context_terms[band]
        cdef const TagCandidate* candidate
        self.roots = <float*>grow(self.roots, 2 * size * sizeof(float))
        for i in range(size):
            candidate = options[i].candidate
            nodes[i] = Node(candidate.tag, start + i, options[i].own)
            self.roots[i] = max(candidate.probability, 1e-20)
            self.roots[size + i] = self.lexicon.prior[candidate.tag]
            if terms != NULL:
                terms[self.columns.word * size + i] = candidate.log_probability
                terms[self.columns.prior * size + i] = self.lexicon.log_prior[candidate.tag]
        (<ContextTerms>context_terms).add_scores(
            nodes, size, self.roots, &self.weights[band, 0], terms
        )
        return 0

    cdef size_t prune(self, Node* nodes, size_t size) noexcept nogil:
        """Move the nodes within the beam to the front, and return their number.

        The neighbouring-tag terms and transitions are not yet known, so the bigram pruner's score
        for the rest of the sentence stands in for them.
        """
        cdef const ScoredCandidate* options = self.pruner.options + nodes[0].candidate
        cdef double best = -INFINITY
        cdef size_t i, kept = 0
        for i in range(size):
            best = max(best, nodes[i].score + options[i].context)
        for i in range(size):
            nodes[kept] = nodes[i]
            kept += not nodes[i].score + options[i].context < best - self.margin
        return kept

    cdef int transitions_after(
        self, uint32_t before, uint32_t left, NextTags* tags
    ) except -1 nogil:
        return find_next_tags(self.transitions, before, left, tags)

    cdef double pair_score(self, size_t column, const Node* left, const Node* right) noexcept nogil:
        """Return the weighted sum of the two neighbouring-tag terms between these nodes."""
        return (
            self.neighbours.weighted(right - self.nodes, BEFORE, left.tag, right.tag)
            + self.neighbours.weighted(left - self.nodes, AFTER, left.tag, right.tag)
        )

    cdef inline void neighbour_terms(
        self, const Node* left, const Node* right, double* terms
    ) noexcept nogil:
        """Write before() of the right node and after() of the left one, before weighting."""
        terms[0] = self.neighbours.term(right - self.nodes, BEFORE, left.tag, right.tag)
        terms[1] = self.neighbours.term(left - self.nodes, AFTER, left.tag, right.tag)
