"""The default model: a weighted sum of terms from the word, its neighbours and their tags.

Equation 6 of docs/models.md is the sum. The neighbouring-tag terms, Equation 10, are also computed
here.
"""

from libc.math cimport INFINITY, log

from spacy_hmmtag.counts.encoded cimport line_of
from spacy_hmmtag.counts.symbols cimport ABSENT, BOUNDARY
from spacy_hmmtag.counts.table cimport (
    UNIT,
    Key,
    Slot,
    count_of,
    fetch_cells,
    find1,
    find_from,
    find_key,
    home,
    store_of,
)
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, prefetch, release
from spacy_hmmtag.stages.tags.context_terms cimport ContextTerms, raw_size, root_of
from spacy_hmmtag.stages.tags.lexicon cimport FREQUENT, UNKNOWN, TagCandidate
from spacy_hmmtag.counts.transitions cimport log_transitions

from spacy_hmmtag.counts import schema
from spacy_hmmtag.stages.tags import tables

cdef float NEIGHBOUR_STRENGTH = 3 * UNIT  # pseudo-counts for each distinct tag beside a word


cdef enum:
    GROUP = 32  # words whose rows are loaded together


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
        self.tags_before = store_of(counts, tables.TAG_BEFORE)
        self.tags_after = store_of(counts, tables.TAG_AFTER)
        self.raw_before = store_of(counts, schema.RAW + tables.TAG_BEFORE)
        self.raw_after = store_of(counts, schema.RAW + tables.TAG_AFTER)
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
        release(self.neighbours)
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
        self.neighbours = <NeighbourRows*>grow(
            self.neighbours, (self.pruner.starts[sentence.length + 1] + 1) * sizeof(NeighbourRows)
        )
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
        cdef Key key
        for word in range(first, end):
            if sizes[word] > 1:
                (<ContextTerms>self.context_terms[self.entries[word + 1].band]).prefetch_rows(
                    line_of(sentence, word)
                )
            option = self.pruner.starts[word + 1]
            for option in range(option, option + sizes[word]):
                key = neighbour_key(self, option)
                self.neighbours[option] = NeighbourRows(NULL, NULL, NULL, NULL)
                if key.a != ABSENT and sizes[word] + self.pruner.sizes[word] > 2:
                    self.neighbours[option].before = <Row*>home(self.tags_before, key)
                    prefetch(self.neighbours[option].before)
                if key.a != ABSENT and sizes[word] + sizes[word + 1] > 2:
                    self.neighbours[option].after = <Row*>home(self.tags_after, key)
                    prefetch(self.neighbours[option].after)
        for band in range(<int>N_BANDS):
            (<ContextTerms>self.context_terms[band]).find_rows()
        self.find_neighbour_rows(first, end)
        return 0

    cdef void find_neighbour_rows(self, size_t first, size_t end) noexcept nogil:
        """Finish the look-ups of neighbouring tags that `prefetch_rows` began."""
        cdef size_t word, option
        cdef NeighbourRows* neighbours
        for word in range(first, end):
            option = self.pruner.starts[word + 1]
            for option in range(option, option + self.pruner.sizes[word + 1]):
                neighbours = self.neighbours + option
                if neighbours.before != NULL:
                    neighbours.before = find_from(
                        self.tags_before, <Slot*>neighbours.before, neighbour_key(self, option)
                    )
                    fetch_cells(neighbours.before)
                if neighbours.after != NULL:
                    neighbours.after = find_from(
                        self.tags_after, <Slot*>neighbours.after, neighbour_key(self, option)
                    )
                    fetch_cells(neighbours.after)
                if self.raw_weight and neighbours.before != NULL:
                    neighbours.raw_before = find_key(self.raw_before, neighbour_key(self, option))
                if self.raw_weight and neighbours.after != NULL:
                    neighbours.raw_after = find_key(self.raw_after, neighbour_key(self, option))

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
        cdef float pair = count_of(self.bigrams[left.tag], right.tag)
        cdef const NeighbourRows* rows
        if self.raw_weight:
            pair += self.raw_weight * count_of(self.raw_bigrams[left.tag], right.tag)
        terms[0] = terms[1] = 0
        if right.tag != BOUNDARY:
            rows = self.neighbours + right.candidate
            terms[0] = neighbour_term(self, rows.before, rows.raw_before, left.tag, right.tag, pair)
        if left.tag != BOUNDARY:
            rows = self.neighbours + left.candidate
            terms[1] = neighbour_term(self, rows.after, rows.raw_after, right.tag, left.tag, pair)


cdef inline Key neighbour_key(ContextLattice lattice, size_t option) noexcept nogil:
    """Return the key (word, tag) of one of the pruner's candidates."""
    cdef const TagCandidate* candidate = (
        lattice.lexicon.candidates + lattice.pruner.options[option].candidate
    )
    return Key(candidate.word, candidate.tag, 0, 0)


cdef inline float neighbour_term(
    ContextLattice lattice, const Row* row, const Row* raw, uint32_t other, uint32_t tag, float pair
) noexcept nogil:
    """Return log (P(other | word, tag) / P(other | tag)), one term of equation 10.

    The numerator is smoothed towards the denominator. `row` counts the tags beside this word with
    this tag, and `raw`, unless NULL, does so in raw text. `pair` is the count of the two tags
    together.
    """
    if row == NULL:
        return 0
    cdef float count = count_of(row, other), seen = row.total, size = row.size
    if raw != NULL and raw.size:
        count += lattice.raw_weight * count_of(raw, other) * (pair > 0)
        seen += lattice.raw_weight * raw.total
        size = max(size, raw_size(raw, lattice.raw_weight))
    if not size:
        return 0
    cdef float pseudo_count = NEIGHBOUR_STRENGTH * size, total = lattice.totals[tag]
    return quick_log((count * total / max(pair, <float>1) + pseudo_count) / (seen + pseudo_count))
