"""The head-driven model's scores, each a ratio to what the sequence model already counts."""

from libc.math cimport INFINITY

from spacy_hmmtag.counts.symbols cimport BOUNDARY
from spacy_hmmtag.counts.table cimport (
    UNIT,
    Key,
    as_pattern,
    count_of,
    fetch_cells,
    find1,
    find_key,
    home,
    key_at,
    store_of,
)
from spacy_hmmtag.logarithm cimport quick_log
from spacy_hmmtag.memory cimport prefetch
from spacy_hmmtag.syntax.events cimport LEFT, LEFT_HEADS, N_BONDS, RIGHT, RIGHT_HEADS, describe_pair

from spacy_hmmtag.counts import schema

# The weights of the terms, fitted to development text. The tag's prior takes back a part of
# equation 13's division by it, which the sequence model has already made.
cdef double OF_TAG = 0.5, OF_TAG_BY_HEAD = -0.2, OF_PRIOR = 0.3, OF_STOP = 0.5
cdef double OF_HEAD_TAG = 0.55, OF_HEAD_WORD = 0.8, OF_SIBLING_WORD = 0.1, OF_DISTANCE = 1
PAIR_WEIGHTS = (0.2, 0.35, 0.45, 0.15, 0.3, 0.15, 0.3, 0.3, 0.3, 0.3)  # as schema.PAIR_TABLES

# Pseudo-counts.
cdef double SIBLING_STRENGTH = 3, HEAD_WORD_STRENGTH = 5, WORD_STRENGTH = 0.5
cdef double PAIR_STRENGTH = 10, BOND_STRENGTH = 0.1
cdef double FAR = 10  # words, beyond which the tables no longer tell distances apart


cdef enum:
    # schema.MODIFIER_TABLES
    BY_HEAD, BY_SIBLING, BY_HEAD_WORD, HEADS_OF_TAG, HEADS_OF_WORD, WITH_HEAD, WITH_SIBLING


cdef inline double back_off(const Row* row, uint32_t tag, double lower, double k) noexcept nogil:
    cdef double reserve = k * UNIT * row.size
    return (count_of(row, tag) + reserve * lower) / (row.total + reserve) if row.size else lower


cdef inline double surprise(double seen, double expected) noexcept nogil:
    return quick_log((seen + 1) / (expected + 1))


cdef inline Key key_of(const Source* source, const Event* event) noexcept nogil:
    return key_at(&source.pattern, <const uint32_t*>event)


cdef class TreeScores:
    def __init__(self, statistics):
        counts = self.counts = statistics.counts
        for i, name in enumerate(schema.MODIFIER_TABLES):
            self.modifiers[i] = Source(store_of(counts, name), as_pattern(schema.offsets(name)), 0)
        for i, (name, weight) in enumerate(zip(schema.PAIR_TABLES, PAIR_WEIGHTS, strict=True)):
            self.pairs[i] = Source(store_of(counts, name), as_pattern(schema.offsets(name)), weight)
        self.n_pair_tables = len(schema.PAIR_TABLES)
        self.caseless = store_of(counts, schema.CASELESS)
        self.prior, self.totals = statistics.prior, statistics.gold + 1
        self.scale = statistics.settings.syntax_weight

    cdef const Row* row(self, size_t table, const Event* event) noexcept nogil:
        return find_key(self.modifiers[table].store, key_of(self.modifiers + table, event))

    cdef Word word(
        self, Py_ssize_t position, uint32_t symbol, uint32_t tag, double score
    ) noexcept nogil:
        cdef double count = count_of(find1(self.caseless, symbol), tag) / <double>UNIT
        return Word(position, symbol, tag, score, count, count / self.totals[tag])

    cdef double modifier(
        self, const Word* head, int side, const Word* sibling, const Word* word
    ) noexcept nogil:
        """Equation 13's P(tag | head, sibling) / P(tag), and the word against its sibling's.

        A NULL `sibling` is none yet, and a NULL `word` is the stop.
        """
        cdef Event event
        cdef uint32_t tag = word.tag if word != NULL else <uint32_t>BOUNDARY
        event.head_word, event.head_tag, event.side = head.symbol, head.tag, side
        event.sibling_tag = sibling.tag if sibling != NULL else <uint32_t>BOUNDARY
        cdef double base = 0.5 * self.prior[tag] if word != NULL else 0.5
        cdef double general = back_off(self.row(BY_HEAD, &event), tag, base, 1)
        cdef double estimate
        estimate = back_off(self.row(BY_SIBLING, &event), tag, general, SIBLING_STRENGTH)
        estimate = back_off(self.row(BY_HEAD_WORD, &event), tag, estimate, HEAD_WORD_STRENGTH)
        if word == NULL:
            return self.scale * OF_STOP * quick_log(estimate)
        cdef double score = OF_TAG * quick_log(estimate / self.prior[tag])
        cdef double together
        score += OF_TAG_BY_HEAD * quick_log(general / self.prior[tag])
        if sibling != NULL and word.count:
            event.sibling_word, event.word = sibling.symbol, word.symbol
            together = count_of(self.row(WITH_SIBLING, &event), tag) / <double>UNIT
            if together:
                score += OF_SIBLING_WORD * surprise(together, sibling.count * general * word.share)
        return self.scale * score

    cdef double attachment(self, const Word* head, const Word* word) noexcept nogil:
        """Equation 12's P(word | tag, head) / P(word | tag): by the head's tag, then its word."""
        cdef Event event
        event.head_word, event.head_tag = head.symbol, head.tag
        event.word, event.tag = word.symbol, word.tag
        event.side = RIGHT if head.position < word.position else LEFT
        cdef const Row* of_word = self.row(HEADS_OF_WORD, &event)
        cdef double by_tag = count_of(self.row(HEADS_OF_TAG, &event), head.tag) / <double>UNIT
        by_tag = (by_tag + BOND_STRENGTH) / self.totals[word.tag]
        cdef double by_word = count_of(of_word, head.tag) / <double>UNIT
        cdef double reserve = WORD_STRENGTH * (of_word.size + 1)
        cdef double ratio = (by_word / by_tag + reserve) / (word.count + reserve)
        cdef double together = count_of(self.row(WITH_HEAD, &event), word.tag) / <double>UNIT
        return self.scale * (
            OF_PRIOR * quick_log(self.prior[word.tag])
            + OF_HEAD_TAG * quick_log(ratio)
            + OF_HEAD_WORD * surprise(together, word.count * by_tag * ratio * head.share)
        )

    cdef void pair(
        self, Sentence sentence, const Word* left, const Word* right, const uint32_t* marks,
        double floor, double* odds,
    ) noexcept nogil:
        """The weighted log-odds that `left` heads `right`, and the reverse, against no bond.

        Each table after the first is smoothed towards it. Below `floor`, the rest are spared.
        """
        cdef Event event
        cdef double shares[<int>N_BONDS]
        cdef double counts[<int>N_BONDS]
        cdef const Row* rows[MAX_TABLES]
        cdef size_t table, bond
        describe_pair(&event, sentence, left.position, right.position, left.tag, right.tag, marks)
        self.bond_shares(&event, shares)
        if max(shares[<int>LEFT_HEADS], shares[<int>RIGHT_HEADS]) < floor:
            odds[0] = odds[1] = -INFINITY
            return
        for table in range(1, self.n_pair_tables):
            prefetch(home(self.pairs[table].store, key_of(self.pairs + table, &event)))
        for table in range(1, self.n_pair_tables):
            rows[table] = find_key(self.pairs[table].store, key_of(self.pairs + table, &event))
            fetch_cells(rows[table])
        for bond in range(2):
            odds[bond] = self.pairs[0].weight * quick_log(shares[bond + 1] / shares[0])
            if left.position >= 0 and right.position - left.position > FAR:
                odds[bond] -= OF_DISTANCE * quick_log((right.position - left.position) / FAR)
        for table in range(1, self.n_pair_tables):
            if rows[table].size:
                for bond in range(<int>N_BONDS):
                    counts[bond] = count_of(rows[table], event.bond + bond) / shares[bond]
                    counts[bond] += PAIR_STRENGTH * UNIT
                for bond in range(2):
                    odds[bond] += self.pairs[table].weight * quick_log(counts[bond + 1] / counts[0])
        for bond in range(2):
            odds[bond] *= self.scale

    cdef void bond_shares(self, const Event* event, double* shares) noexcept nogil:
        """P(bond | the two tags and their reach). With no counts, far pairs are seldom bound."""
        cdef const Row* row = find_key(self.pairs[0].store, key_of(self.pairs, event))
        cdef double total = 0
        cdef size_t bond
        for bond in range(<int>N_BONDS):
            shares[bond] = count_of(row, event.bond + bond) / <double>UNIT
            shares[bond] += BOND_STRENGTH / (1 + event.bond // <int>N_BONDS) if bond else 1
            total += shares[bond]
        for bond in range(<int>N_BONDS):
            shares[bond] /= total
