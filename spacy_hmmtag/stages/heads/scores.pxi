"""The terms of a tree's score, each a ratio to what the sequence model already accounts for.

Equation 32 of docs/models.md. "The paper" is Yuan (2012), which has its own equation numbers.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    BOUNDARY,
    UNIT,
    EncodedSentence,
    Key,
    Pattern,
    Row,
    Store,
    as_pattern,
    count_of,
    fetch_cells,
    find1,
    find_key,
    home,
    key_at,
    store_of,
    witten_bell,
)
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport prefetch

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.stages.heads import tables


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


# The weights of the terms, fitted to development text. The paper's equation 12 divides by the
# tag's prior. The sequence model has already done so, and OF_PRIOR undoes a part of that division.
cdef double OF_TAG = 0.5, OF_TAG_BY_HEAD = -0.2, OF_PRIOR = 0.3, OF_STOP = 0.5
cdef double OF_HEAD_TAG = 0.55, OF_HEAD_WORD = 0.8, OF_SIBLING_WORD = 0.1, OF_DISTANCE = 1

# Pseudo-counts.
cdef double SIBLING_STRENGTH = 3, HEAD_WORD_STRENGTH = 5, WORD_STRENGTH = 0.5
cdef double PAIR_STRENGTH = 10, ARC_STRENGTH = 0.1
cdef double FAR = 10  # words, beyond which the tables no longer tell distances apart


cdef inline double association(double seen, double expected) noexcept nogil:
    """Return A of equation 32: how much more often two words were seen together than expected."""
    return quick_log((seen + 1) / (expected + 1))


cdef inline Key key_of(const WeightedTable* table, const Event* event) noexcept nogil:
    return key_at(&table.pattern, <const uint32_t*>event)


cdef inline const Row* row_of(const WeightedTable* table, const Event* event) noexcept nogil:
    return find_key(table.store, key_of(table, event))


cdef WeightedTable bind(counts, str name, double weight=1) except *:
    """Return the named table, set up to take its keys from an `Event`."""
    return WeightedTable(
        store_of(counts, name), as_pattern(schema.offsets(name, tables.COLUMNS)), weight
    )


cdef class TreeScores:
    """Computes the terms of equation 32, already multiplied by `syntax_weight`."""

    cdef object counts
    cdef WeightedTable by_head, by_sibling, by_head_word, heads_of_tag, heads_of_word
    cdef WeightedTable with_head, with_sibling
    cdef WeightedTable pairs[MAX_TABLES]
    cdef size_t n_pair_tables
    cdef Store* caseless
    cdef const double[::1] prior, totals
    cdef double scale  # the setting `syntax_weight`

    def __init__(self, statistics):
        counts = self.counts = statistics.counts
        self.by_head = bind(counts, tables.BY_HEAD)
        self.by_sibling = bind(counts, tables.BY_SIBLING)
        self.by_head_word = bind(counts, tables.BY_HEAD_WORD)
        self.heads_of_tag = bind(counts, tables.HEADS_OF_TAG)
        self.heads_of_word = bind(counts, tables.HEADS_OF_WORD)
        self.with_head = bind(counts, tables.WITH_HEAD)
        self.with_sibling = bind(counts, tables.WITH_SIBLING)
        for i, (name, weight) in enumerate(tables.PAIR_WEIGHTS.items()):
            self.pairs[i] = bind(counts, name, weight)
        self.n_pair_tables = len(tables.PAIR_WEIGHTS)
        self.caseless = store_of(counts, schema.CASELESS)
        self.prior, self.totals = statistics.prior, statistics.gold + 1
        self.scale = statistics.settings.syntax_weight

    cdef TaggedWord word(
        self, Py_ssize_t position, uint32_t symbol, uint32_t tag, double score
    ) noexcept nogil:
        """Return a `TaggedWord` with its counts filled in. `symbol` is the word in lower case."""
        cdef double count = count_of(find1(self.caseless, symbol), tag) / <double>UNIT
        return TaggedWord(position, symbol, tag, score, count, count / self.totals[tag])

    cdef double modifier(
        self, const TaggedWord* head, int side, const TaggedWord* sibling, const TaggedWord* word
    ) noexcept nogil:
        """Return modifier(h, s, m) of equation 32, or stop(h, s) if `word` is NULL.

        It scores P(tag | head, sibling) / P(tag), as in the paper's equation 12, and the word's
        association with its sibling. `sibling` is NULL for the first modifier on a side.
        """
        cdef Event event
        cdef uint32_t tag = word.tag if word != NULL else <uint32_t>BOUNDARY
        event.head_word, event.head_tag, event.side = head.symbol, head.tag, side
        event.sibling_tag = sibling.tag if sibling != NULL else <uint32_t>BOUNDARY
        cdef double base = 0.5 * self.prior[tag] if word != NULL else 0.5
        cdef double by_head_tag = witten_bell(row_of(&self.by_head, &event), tag, base, 1)
        cdef double estimate
        estimate = witten_bell(row_of(&self.by_sibling, &event), tag, by_head_tag, SIBLING_STRENGTH)
        estimate = witten_bell(
            row_of(&self.by_head_word, &event), tag, estimate, HEAD_WORD_STRENGTH
        )
        if word == NULL:
            return self.scale * OF_STOP * quick_log(estimate)
        cdef double score = OF_TAG * quick_log(estimate / self.prior[tag])
        cdef double together
        score += OF_TAG_BY_HEAD * quick_log(by_head_tag / self.prior[tag])
        if sibling != NULL and word.count:
            event.sibling_word, event.word = sibling.symbol, word.symbol
            together = count_of(row_of(&self.with_sibling, &event), tag) / <double>UNIT
            if together:
                score += OF_SIBLING_WORD * association(
                    together, sibling.count * by_head_tag * word.share
                )
        return self.scale * score

    cdef double attachment(self, const TaggedWord* head, const TaggedWord* word) noexcept nogil:
        """Return words(h, m) of equation 32.

        It scores P(word | tag, head) / P(word | tag), as in the paper's equation 11, first given
        the head's tag and then given the head's word.
        """
        cdef Event event
        event.head_word, event.head_tag = head.symbol, head.tag
        event.word, event.tag = word.symbol, word.tag
        event.side = RIGHT if head.position < word.position else LEFT
        cdef const Row* of_word = row_of(&self.heads_of_word, &event)
        cdef double by_tag = count_of(row_of(&self.heads_of_tag, &event), head.tag) / <double>UNIT
        by_tag = (by_tag + ARC_STRENGTH) / self.totals[word.tag]
        cdef double by_word = count_of(of_word, head.tag) / <double>UNIT
        cdef double pseudo_count = WORD_STRENGTH * (of_word.size + 1)
        cdef double ratio = smoothed(by_word / by_tag, word.count, <double>1, pseudo_count)
        cdef double together = count_of(row_of(&self.with_head, &event), word.tag) / <double>UNIT
        return self.scale * (
            OF_PRIOR * quick_log(self.prior[word.tag])
            + OF_HEAD_TAG * quick_log(ratio)
            + OF_HEAD_WORD * association(together, word.count * by_tag * ratio * head.share)
        )

    cdef void pair(
        self, EncodedSentence sentence, const TaggedWord* left, const TaggedWord* right,
        const uint32_t* punctuation, double floor, double* odds,
    ) noexcept nogil:
        """Write pair(h, m) of equation 32 to `odds`, for each direction of the arc.

        `odds[0]` is the weighted log-odds that `left` heads `right`, against no arc, and `odds[1]`
        is the reverse. Each table after the first is smoothed towards the first. If the first gives
        both arcs a probability below `floor`, both get -inf and the other tables are not read.
        """
        cdef Event event
        cdef double shares[<int>N_ARC_KINDS]
        cdef double counts[<int>N_ARC_KINDS]
        cdef const Row* rows[MAX_TABLES]
        cdef size_t table, kind
        describe_pair(
            &event, sentence, left.position, right.position, left.tag, right.tag, punctuation
        )
        self.arc_shares(&event, shares)
        if max(shares[<int>LEFT_HEADS], shares[<int>RIGHT_HEADS]) < floor:
            odds[0] = odds[1] = -INFINITY
            return
        for table in range(1, self.n_pair_tables):
            prefetch(home(self.pairs[table].store, key_of(self.pairs + table, &event)))
        for table in range(1, self.n_pair_tables):
            rows[table] = find_key(self.pairs[table].store, key_of(self.pairs + table, &event))
            fetch_cells(rows[table])
        for kind in range(2):
            odds[kind] = self.pairs[0].weight * quick_log(shares[kind + 1] / shares[0])
            if left.position >= 0 and right.position - left.position > FAR:
                odds[kind] -= OF_DISTANCE * quick_log((right.position - left.position) / FAR)
        for table in range(1, self.n_pair_tables):
            if rows[table].size:
                for kind in range(<int>N_ARC_KINDS):
                    counts[kind] = count_of(rows[table], event.arc_kind + kind) / shares[kind]
                    counts[kind] += PAIR_STRENGTH * UNIT
                for kind in range(2):
                    odds[kind] += self.pairs[table].weight * quick_log(counts[kind + 1] / counts[0])
        for kind in range(2):
            odds[kind] *= self.scale

    cdef void arc_shares(self, const Event* event, double* shares) noexcept nogil:
        """Write P₁ of equation 32 to `shares`: P(kind of arc | the two tags, their distance).

        The pseudo-counts for an arc shrink with distance, so that with no counts far arcs are rare.
        """
        cdef const Row* row = find_key(self.pairs[0].store, key_of(self.pairs, event))
        cdef double total = 0
        cdef size_t kind
        for kind in range(<int>N_ARC_KINDS):
            shares[kind] = count_of(row, event.arc_kind + kind) / <double>UNIT
            shares[kind] += ARC_STRENGTH / (1 + event.arc_kind // <int>N_ARC_KINDS) if kind else 1
            total += shares[kind]
        for kind in range(<int>N_ARC_KINDS):
            shares[kind] /= total
