"""The head-driven model's scores, each a ratio to what the sequence model already counts."""

from libc.math cimport INFINITY, logf

from spacy_hmmtag.counts.symbols cimport BOUNDARY
from spacy_hmmtag.counts.table cimport (
    UNIT,
    as_pattern,
    count_of,
    find1,
    find_key,
    home,
    key_at,
    prefetch,
    store_of,
)
from spacy_hmmtag.syntax.events cimport LEFT, N_BONDS, RIGHT, WINDOW, describe_pair

from spacy_hmmtag.counts import schema

cdef double[32] X
def _set(i, v):
    X[i] = v
X[0] = 3; X[1] = 5; X[2] = 3; X[3] = 1; X[4] = 10; X[5] = 2
X[6] = .5; X[7] = .5; X[8] = .3; X[9] = .3; X[10] = .1; X[11] = .5; X[12] = .1; X[13] = 1; X[14] = 0
for _i in range(12):
    X[16 + _i] = .3
X[16] = .5; X[17] = .5

cdef enum:
    # schema.MODIFIER_TABLES
    BY_HEAD, BY_SIBLING, BY_HEAD_WORD, HEADS_OF_TAG, HEADS_OF_WORD, WITH_HEAD, WITH_SIBLING


cdef inline double back_off(const Row* row, uint32_t tag, double lower, double k) noexcept nogil:
    cdef double reserve = k * UNIT * row.size
    return (count_of(row, tag) + reserve * lower) / (row.total + reserve) if row.size else lower


cdef class TreeScores:
    def __init__(self, statistics):
        counts = self.counts = statistics.counts
        for i, name in enumerate(schema.MODIFIER_TABLES):
            self.modifiers[i] = Source(store_of(counts, name), as_pattern(schema.offsets(name)), 0)
        for i, name in enumerate(schema.PAIR_TABLES):
            self.pairs[i] = Source(store_of(counts, name), as_pattern(schema.offsets(name)), X[16 + i])
        self.n_pair_tables = len(schema.PAIR_TABLES)
        self.caseless = store_of(counts, schema.CASELESS)
        self.prior, self.totals = statistics.prior, statistics.gold + 1
        self.scale = statistics.settings.syntax_weight

    cdef const Row* row(self, size_t table, const Event* event) noexcept nogil:
        cdef const Source* source = self.modifiers + table
        return find_key(source.store, key_at(&source.pattern, <const uint32_t*>event))

    cdef double word_share(self, uint32_t symbol, uint32_t tag) noexcept nogil:
        """P(word | tag)."""
        return count_of(find1(self.caseless, symbol), tag) / <double>UNIT / self.totals[tag]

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
        cdef double unlexical = back_off(self.row(BY_SIBLING, &event), tag, general, X[0])
        cdef double estimate = back_off(self.row(BY_HEAD_WORD, &event), tag, unlexical, X[1])
        if word == NULL:
            return self.scale * X[7] * logf(estimate)
        cdef double score = X[6] * logf(estimate / self.prior[tag]) + X[14] * logf(general / self.prior[tag])
        cdef double together
        if sibling != NULL and word.count:
            event.sibling_word, event.word = sibling.symbol, word.symbol
            together = count_of(self.row(WITH_SIBLING, &event), tag) / <double>UNIT
            if together:
                score += X[10] * logf((together + X[3]) / (X[3] + sibling.count * self.totals[sibling.tag] * general * word.count))
        return self.scale * score

    cdef double attachment(self, const Word* head, const Word* word) noexcept nogil:
        """Equation 12's P(word | tag, head) / P(word | tag): by the head's tag, then its word."""
        cdef Event event
        event.head_word, event.head_tag = head.symbol, head.tag
        event.word, event.tag = word.symbol, word.tag
        event.side = RIGHT if head.position < word.position else LEFT
        cdef const Row* of_tag = self.row(HEADS_OF_TAG, &event)
        cdef const Row* of_word = self.row(HEADS_OF_WORD, &event)
        cdef double by_tag = (count_of(of_tag, head.tag) / <double>UNIT + 0.1) / self.totals[word.tag]
        cdef double seen = word.count * self.totals[word.tag], reserve = X[2] * (of_word.size + 1)
        cdef double ratio = (count_of(of_word, head.tag) / <double>UNIT / by_tag + reserve) / (seen + reserve)
        cdef double heads = head.count * self.totals[head.tag]
        cdef double expected = seen * by_tag * ratio * head.count
        cdef double together = count_of(self.row(WITH_HEAD, &event), word.tag) / <double>UNIT
        return self.scale * (X[15] * logf(self.prior[word.tag]) + X[8] * logf(ratio) + X[9] * logf((together + X[13]) / (expected + X[13])))

    cdef void pair(
        self, Sentence sentence, const Word* left, const Word* right, const uint32_t* marks,
        double floor, double* odds,
    ) noexcept nogil:
        """The weighted log-odds that `left` heads `right`, and the reverse, against no bond.

        Each table after the first is smoothed towards it. Below `floor`, the rest are spared.
        """
        cdef Event event
        cdef double base[<int>N_BONDS]
        cdef double counts[<int>N_BONDS]
        cdef double total = 0
        cdef const Source* source
        cdef const Row* row
        cdef size_t table, bond
        describe_pair(&event, sentence, left.position, right.position, left.tag, right.tag, marks)
        for table in range(self.n_pair_tables):
            source = self.pairs + table
            row = find_key(source.store, key_at(&source.pattern, <const uint32_t*>&event))
            if table and not row.size:
                continue
            for bond in range(<int>N_BONDS):
                counts[bond] = count_of(row, event.bond + bond) / <double>UNIT
            if table == 0:
                for bond in range(<int>N_BONDS):
                    base[bond] = counts[bond] + (X[12] if bond else 1) / (1 + event.bond * (bond > 0) / 3.0)
                    total += base[bond]
                for bond in range(<int>N_BONDS):
                    base[bond] /= total
                if max(base[1], base[2]) < floor:
                    odds[0] = odds[1] = -INFINITY
                    return
                for bond in range(1, self.n_pair_tables):
                    prefetch(home(self.pairs[bond].store, key_at(&self.pairs[bond].pattern, <const uint32_t*>&event)))
                for bond in range(2):
                    odds[bond] = source.weight * logf(base[bond + 1] / base[0])
            else:
                for bond in range(<int>N_BONDS):
                    counts[bond] = counts[bond] / base[bond] + X[4]
                for bond in range(2):
                    odds[bond] += source.weight * logf(counts[bond + 1] / counts[0])
        total = X[11] * logf(max(1.0, (right.position - left.position) / X[5] / 5)) * (left.position >= 0)
        for bond in range(2):
            odds[bond] = self.scale * (odds[bond] - total)
