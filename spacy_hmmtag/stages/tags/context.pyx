"""The default model: a weighted sum of terms from the word, its neighbours and their tags.

Equation 6 of docs/models.md is the sum. The neighbouring-tag terms, Equation 10, are also computed
here.
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.string cimport memset

from spacy_hmmtag.counts.encoded cimport line_of
from spacy_hmmtag.counts.symbols cimport ABSENT, BOUNDARY
from spacy_hmmtag.counts.table cimport UNIT, Key, count_of, empty_row, find1, find_key, store_of
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, release
from spacy_hmmtag.stages.tags.context_terms cimport ContextTerms, raw_size, root_of
from spacy_hmmtag.stages.tags.lexicon cimport FREQUENT, UNKNOWN, TagCandidate
from spacy_hmmtag.counts.transitions cimport log_transitions

from spacy_hmmtag.counts import schema
from spacy_hmmtag.stages.tags import tables

cdef float NEIGHBOUR_STRENGTH = 3 * UNIT  # pseudo-counts for each distinct tag beside a word
cdef double CLEAR_LEAD = log(10)


cdef enum:
    GROUP = 32  # words whose rows are loaded together


@cython.final
cdef class ContextLattice(Lattice):
    """The lattice of the default model, whose path score is equation 6.

    A node's score holds the lexicon, prior and context terms, `pair_score` the neighbouring-tag
    terms, and `transitions_after` the transition term.
    """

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
            tag_before=terms.index(tables.TAG_BEFORE),
            tag_after=terms.index(tables.TAG_AFTER),
        )
        roots = (schema.LEXICON, schema.UNIGRAMS)
        raw_weight = self.raw_weight = statistics.self_trained_weight
        self.owned_terms = [
            ContextTerms(counts, roots, tables.CONTEXT_TABLES, dict(zip(terms, row)), raw_weight)
            for row in weights.tolist()
        ]
        for band, context_terms in enumerate(self.owned_terms):
            self.context_terms[band] = <void*>context_terms
        for side, name in enumerate((tables.TAG_BEFORE, tables.TAG_AFTER)):
            self.tags_beside[side] = store_of(counts, name)
            self.raw_tags_beside[side] = store_of(counts, schema.RAW + name)
        cdef const Store* bigrams = store_of(counts, schema.BIGRAMS)
        cdef const Store* raw_bigrams = store_of(counts, schema.RAW + schema.BIGRAMS)
        self.bigrams = <const Row**>grow(NULL, len(counts.tags) * sizeof(Row*))
        self.raw_bigrams = <const Row**>grow(NULL, len(counts.tags) * sizeof(Row*))
        for tag in range(len(counts.tags)):
            self.bigrams[tag], self.raw_bigrams[tag] = find1(bigrams, tag), find1(raw_bigrams, tag)
        self.order, self.weights = statistics.settings.order, weights
        self.totals = (statistics.gold + self.raw_weight * statistics.raw) * UNIT
        self.is_relative = beam > 0
        self.margin = -log(beam)
        self.pruner = BigramPruner(lexicon, self.transitions, weights, -log(beam / 2))
        self.pruner.columns = self.columns

    def __dealloc__(self):
        release(self.entries)
        release(self.sides)
        release(self.bigrams)
        release(self.raw_bigrams)

    cdef int fill(self, EncodedSentence sentence) except -1 nogil:
        """Look up each word's candidates, prune them by bigrams, and score those that remain."""
        cdef size_t word, size
        cdef Node* nodes
        self.transition_weight = self.weights[<int>FREQUENT, self.columns.transition]
        self.entries = <Entry*>grow(self.entries, (sentence.length + 2) * sizeof(Entry))
        self.entries[0] = self.entries[sentence.length + 1] = Entry(0, 1, UNKNOWN, 0)
        for word in range(sentence.length):
            self.lexicon.look_up(line_of(sentence, word), self.entries + word + 1)
        self.pruner.select(self.entries, sentence.length + 2)
        if self.n_sides < 2 * self.lexicon.n_candidates:
            size = 2 * self.lexicon.n_candidates
            self.sides = <NeighbourRow*>grow(self.sides, size * sizeof(NeighbourRow))
            memset(self.sides + self.n_sides, 0, (size - self.n_sides) * sizeof(NeighbourRow))
            self.n_sides = size
        self.begin(sentence.length)
        for word in range(sentence.length):
            if word % GROUP == 0:
                self.prefetch_rows(sentence, word, min(word + GROUP, sentence.length))
            size = self.pruner.sizes[word + 1]
            nodes = self.open_column(size)
            self.score_word(word, nodes, NULL)
            self.close_column(self.prune(nodes, size) if size > 1 else 1)
        return self.add_boundary()

    cdef int prefetch_rows(
        self, EncodedSentence sentence, size_t first, size_t end
    ) except -1 nogil:
        """Find the rows for the words from `first` to `end`, which must then be scored in order."""
        cdef const size_t* sizes = self.pruner.sizes + 1
        cdef size_t word, option, band
        for word in range(first, end):
            if sizes[word] > 1:
                (<ContextTerms>self.context_terms[self.entries[word + 1].band]).prefetch_rows(
                    line_of(sentence, word)
                )
        for word in range(first, end):
            option = self.pruner.starts[word + 1]
            if sizes[word] + max(sizes[word + 1], self.pruner.sizes[word]) > 2:
                for option in range(option, option + sizes[word]):
                    if not self.sides_of(option).row:
                        self.find_sides(self.pruner.options[option].candidate)
        for band in range(<int>N_BANDS):
            (<ContextTerms>self.context_terms[band]).find_rows()
        return 0

    cdef inline NeighbourRow* sides_of(self, size_t option) noexcept nogil:
        """Return the two sides of one of the pruner's options, of which the first is before it."""
        return self.sides + 2 * self.pruner.options[option].candidate

    cdef void find_sides(self, size_t index) noexcept nogil:
        """Look up the tags seen beside one of the lexicon's candidates. It is done only once."""
        cdef const TagCandidate* candidate = self.lexicon.candidates + index
        cdef Key key = Key(candidate.word, candidate.tag, 0, 0)
        cdef NeighbourRow* side
        cdef float size, seen
        cdef size_t i
        for i in range(2):
            side = self.sides + 2 * index + i
            side.row = side.raw = empty_row(self.tags_beside[i])
            if key.a != ABSENT:
                side.row = find_key(self.tags_beside[i], key)
                if self.raw_weight:
                    side.raw = find_key(self.raw_tags_beside[i], key)
            size = raw_size(side.raw, self.raw_weight) if side.raw.size else 0
            size = max(size, <float>side.row.size)
            side.pseudo_count = NEIGHBOUR_STRENGTH * size
            if size:
                seen = side.row.total + self.raw_weight * side.raw.total
                side.share = 1 / (seen + side.pseudo_count)
                side.if_unseen = quick_log(side.pseudo_count * side.share)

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
        cdef int band = self.entries[word + 1].band
        cdef void* context_terms = self.context_terms[band]
        cdef const TagCandidate* candidate
        (<ContextTerms>context_terms).make_room(size)
        for i in range(size):
            candidate = self.lexicon.candidates + options[i].candidate
            nodes[i] = Node(candidate.tag, start + i, options[i].own)
            root_of(<ContextTerms>context_terms, 0)[i] = max(candidate.probability, 1e-20)
            root_of(<ContextTerms>context_terms, 1)[i] = self.lexicon.prior[candidate.tag]
            if terms != NULL:
                terms[self.columns.word * size + i] = candidate.log_probability
                terms[self.columns.prior * size + i] = candidate.log_prior
        (<ContextTerms>context_terms).add_scores(nodes, size, &self.weights[band, 0], terms)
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

    cdef bint is_clear(self, size_t column, size_t node) noexcept nogil:
        """Compare the nodes by the same scores as `prune` does."""
        cdef const ScoredCandidate* options = self.pruner.options
        cdef const Node* nodes = self.nodes
        cdef double floor = nodes[node].score + options[nodes[node].candidate].context - CLEAR_LEAD
        cdef size_t i
        for i in range(self.starts[column], self.starts[column + 1]):
            if i != node and nodes[i].score + options[nodes[i].candidate].context > floor:
                return False
        return True

    cdef const double* transitions_after(self, uint32_t before, uint32_t left) except NULL nogil:
        return log_transitions(self.transitions, before, left)

    cdef double pair_score(self, size_t column, const Node* left, const Node* right) noexcept nogil:
        """Return the weighted sum of the two neighbouring-tag terms between these nodes."""
        cdef double terms[2]
        if self.starts[column + 1] - self.starts[column - 1] == 2:
            return 0  # one node on either side: no choice depends on it
        self.neighbour_terms(left, right, terms)
        return (
            terms[0] * self.weights[<int>self.entries[column].band, self.columns.tag_before]
            + terms[1] * self.weights[<int>self.entries[column - 1].band, self.columns.tag_after]
        )

    cdef void neighbour_terms(
        self, const Node* left, const Node* right, double* terms
    ) noexcept nogil:
        """Write the two terms of equation 10, before weighting.

        `terms[0]` is before() of the right word, and `terms[1]` is after() of the left word.
        """
        terms[0] = terms[1] = 0
        if right.tag != BOUNDARY:
            terms[0] = neighbour_term(self, self.sides_of(right.candidate), left.tag, right.tag, 0)
        if left.tag != BOUNDARY:
            terms[1] = neighbour_term(self, self.sides_of(left.candidate), left.tag, right.tag, 1)


cdef inline float neighbour_term(
    ContextLattice lattice, const NeighbourRow* sides, uint32_t left, uint32_t right, bint is_after
) noexcept nogil:
    """Return log (P(other | word, tag) / P(other | tag)), one term of equation 10.

    The numerator is smoothed towards the denominator. The word has the tag `left` if `is_after`,
    and otherwise `right`. The other is its neighbour's.
    """
    cdef const NeighbourRow* side = sides + is_after
    if not side.pseudo_count:
        return 0
    cdef uint32_t other = right if is_after else left
    cdef float count = count_of(side.row, other), pair = 0
    if count or side.raw.size:
        pair = count_of(lattice.bigrams[left], right)
    if side.raw.size or count and lattice.raw_weight:
        pair += lattice.raw_weight * count_of(lattice.raw_bigrams[left], right)
        count += lattice.raw_weight * count_of(side.raw, other) * (pair > 0)
    if not count:
        return side.if_unseen
    cdef float total = lattice.totals[left if is_after else right]
    return quick_log((count * total / max(pair, <float>1) + side.pseudo_count) * side.share)
