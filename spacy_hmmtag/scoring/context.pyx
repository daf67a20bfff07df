"""The default model: a weighted sum of terms from the word, its neighbours and their tags."""

from libc.math cimport INFINITY, log

from spacy_hmmtag.counts.batch cimport line_of
from spacy_hmmtag.counts.symbols cimport ABSENT, BOUNDARY
from spacy_hmmtag.counts.table cimport (
    UNIT,
    Key,
    count_of,
    fetch_cells,
    find1,
    find_from,
    home,
    store_of,
)
from spacy_hmmtag.logarithm cimport quick_log
from spacy_hmmtag.memory cimport grow, prefetch, release
from spacy_hmmtag.scoring.clues cimport Clues, root_of
from spacy_hmmtag.scoring.lexicon cimport FREQUENT, UNKNOWN, Candidate
from spacy_hmmtag.scoring.transitions cimport log_transition

from spacy_hmmtag.counts import schema

cdef float LINK_STRENGTH = 3 * UNIT  # pseudo-counts for each distinct tag beside a word


cdef enum:
    GROUP = 32  # words whose rows are loaded together


cdef class ContextLattice(Lattice):
    def __init__(self, statistics, Lexicon lexicon, weights, double beam):
        """`weights[familiarity, term]` is read live, so that tuning can move it."""
        counts = statistics.counts
        self.lexicon, self.transitions = lexicon, Transitions(statistics)
        roots = (schema.LEXICON, schema.UNIGRAMS)
        self.owned_clues = [
            Clues(counts, roots, schema.TAG_CLUES, row)
            for row in weights[:, <int>FIRST_CLUE:].tolist()
        ]
        for familiarity, clues in enumerate(self.owned_clues):
            self.clues[familiarity] = <void*>clues
        self.tags_before = store_of(counts, schema.TAG_BEFORE)
        self.tags_after = store_of(counts, schema.TAG_AFTER)
        cdef const Store* bigrams = store_of(counts, schema.BIGRAMS)
        self.bigrams = <const Row**>grow(NULL, len(counts.tags) * sizeof(Row*))
        for tag in range(len(counts.tags)):
            self.bigrams[tag] = find1(bigrams, tag)
        self.order, self.weights = statistics.settings.order, weights
        self.totals = statistics.gold * UNIT
        self.is_relative = beam > 0
        self.margin = -log(beam)
        self.shortlist = Shortlist(lexicon, self.transitions, weights, -log(beam / 2))

    def __dealloc__(self):
        release(self.entries)
        release(self.sides)
        release(self.bigrams)

    cdef int fill(self, Sentence sentence) except -1 nogil:
        cdef size_t word, size
        cdef Node* nodes
        self.transition_weight = self.weights[<int>FREQUENT, <int>OF_TRANSITION]
        self.entries = <Entry*>grow(self.entries, (sentence.length + 2) * sizeof(Entry))
        self.entries[0] = self.entries[sentence.length + 1] = Entry(0, 1, UNKNOWN, 0)
        for word in range(sentence.length):
            self.lexicon.look_up(line_of(sentence, word), self.entries + word + 1)
        self.shortlist.draw_up(self.entries, sentence.length + 2)
        self.sides = <Sides*>grow(
            self.sides, (self.shortlist.starts[sentence.length + 1] + 1) * sizeof(Sides)
        )
        self.begin(sentence.length)
        for word in range(sentence.length):
            if word % GROUP == 0:
                self.ask(sentence, word, min(word + GROUP, sentence.length))
            size = self.shortlist.sizes[word + 1]
            nodes = self.open_column(size)
            self.score_word(word, nodes, NULL)
            self.close_column(self.prune(nodes, size) if size > 1 else 1)
        return self.add_boundary()

    cdef int ask(self, Sentence sentence, size_t first, size_t end) except -1 nogil:
        """Find the rows that these words will need. They must then be scored, in order."""
        cdef const size_t* sizes = self.shortlist.sizes + 1
        cdef size_t word, option, familiarity
        cdef Key key
        for word in range(first, end):
            if sizes[word] > 1:
                (<Clues>self.clues[self.entries[word + 1].familiarity]).ask(line_of(sentence, word))
            option = self.shortlist.starts[word + 1]
            for option in range(option, option + sizes[word]):
                key = side_key(self, option)
                self.sides[option] = Sides(NULL, NULL)
                if key.a != ABSENT and sizes[word] + self.shortlist.sizes[word] > 2:
                    self.sides[option].before = home(self.tags_before, key)
                    prefetch(self.sides[option].before)
                if key.a != ABSENT and sizes[word] + sizes[word + 1] > 2:
                    self.sides[option].after = home(self.tags_after, key)
                    prefetch(self.sides[option].after)
        for familiarity in range(<int>N_FAMILIARITIES):
            (<Clues>self.clues[familiarity]).find_rows()
        self.find_sides(first, end)
        return 0

    cdef void find_sides(self, size_t first, size_t end) noexcept nogil:
        cdef size_t word, option
        cdef Sides* sides
        for word in range(first, end):
            option = self.shortlist.starts[word + 1]
            for option in range(option, option + self.shortlist.sizes[word + 1]):
                sides = self.sides + option
                if sides.before != NULL:
                    sides.before = find_from(self.tags_before, sides.before, side_key(self, option))
                    fetch_cells(sides.before)
                if sides.after != NULL:
                    sides.after = find_from(self.tags_after, sides.after, side_key(self, option))
                    fetch_cells(sides.after)

    cdef int score_word(self, size_t word, Node* nodes, float* terms) except -1 nogil:
        """A node for each shortlisted option. `terms[term, node]` is zeroed memory, or NULL."""
        cdef size_t i, start = self.shortlist.starts[word + 1]
        cdef size_t size = self.shortlist.sizes[word + 1]
        cdef const Option* options = self.shortlist.options + start
        if size == 1:  # every path passes through it, so its score cannot matter
            nodes[0] = Node(options[0].tag, start, 0)
            return 0
        cdef int familiarity = self.entries[word + 1].familiarity
        cdef void* clues = self.clues[familiarity]
        cdef const Candidate* candidate
        (<Clues>clues).make_room(size)
        for i in range(size):
            candidate = self.lexicon.candidates + options[i].candidate
            nodes[i] = Node(candidate.tag, start + i, options[i].own)
            root_of(<Clues>clues, 0)[i] = max(candidate.probability, 1e-20)
            root_of(<Clues>clues, 1)[i] = self.lexicon.prior[candidate.tag]
            if terms != NULL:
                terms[<int>OF_WORD * size + i] = candidate.log_probability
                terms[<int>OF_PRIOR * size + i] = candidate.log_prior
        if terms != NULL:
            terms += <int>FIRST_CLUE * size
        (<Clues>clues).weigh(nodes, size, &self.weights[familiarity, <int>FIRST_CLUE], terms)
        return 0

    cdef size_t prune(self, Node* nodes, size_t size) noexcept nogil:
        """The shortlist's view of the context stands in for the links and transitions."""
        cdef const Option* options = self.shortlist.options + nodes[0].candidate
        cdef double best = -INFINITY
        cdef size_t i, kept = 0
        for i in range(size):
            best = max(best, nodes[i].score + options[i].context)
        for i in range(size):
            nodes[kept] = nodes[i]
            kept += not nodes[i].score + options[i].context < best - self.margin
        return kept

    cdef double transition(self, uint32_t before, uint32_t left, uint32_t right) noexcept nogil:
        cdef double score = log_transition(self.transitions, before, left, right)
        return score if score == -INFINITY else self.transition_weight * score

    cdef double link(self, size_t column, const Node* left, const Node* right) noexcept nogil:
        cdef double terms[2]
        if self.starts[column + 1] - self.starts[column - 1] == 2:
            return 0  # one node on either side: no choice depends on it
        self.link_terms(left, right, terms)
        return (
            terms[0] * self.weights[<int>self.entries[column].familiarity, <int>OF_TAG_BEFORE]
            + terms[1] * self.weights[<int>self.entries[column - 1].familiarity, <int>OF_TAG_AFTER]
        )

    cdef void link_terms(self, const Node* left, const Node* right, double* terms) noexcept nogil:
        """What the right word says of the tag before it, and the left word of the tag after it."""
        cdef float pair = count_of(self.bigrams[left.tag], right.tag)
        terms[0] = terms[1] = 0
        if right.tag != BOUNDARY:
            terms[0] = beside(
                self.sides[right.candidate].before, left.tag, pair, self.totals[right.tag]
            )
        if left.tag != BOUNDARY:
            terms[1] = beside(
                self.sides[left.candidate].after, right.tag, pair, self.totals[left.tag]
            )


cdef inline Key side_key(ContextLattice lattice, size_t option) noexcept nogil:
    cdef const Candidate* candidate = (
        lattice.lexicon.candidates + lattice.shortlist.options[option].candidate
    )
    return Key(candidate.word, candidate.tag, 0, 0)


cdef inline float beside(const Row* row, uint32_t other, float pair, float total) noexcept nogil:
    """log P(other | word, tag) / P(other | tag), the first smoothed towards the second."""
    if row == NULL or not row.size:
        return 0
    cdef float reserve = LINK_STRENGTH * row.size
    cdef float expected = count_of(row, other) * total / max(pair, <float>1)
    return quick_log((expected + reserve) / (row.total + reserve))
