"""Smoothed transitions: P(tag | the tags before it), from gold and raw n-gram counts.

Equation 4 of docs/models.md. Throughout, `left` is the previous tag and `before` the one before it.
"""

from libc.math cimport log
from libc.stdint cimport int64_t

from spacy_hmmtag.counts.symbols cimport BOUNDARY
from spacy_hmmtag.counts.table cimport UNIT, Cell, Key, Row, cell_at, count_of, find_key, store_of

import numpy as np

from spacy_hmmtag.counts import schema

cdef uint32_t NO_TAG = 0xFFFF  # as `before`, it marks a bigram's entry in the cache

SMOOTHINGS = {
    "none": NO_SMOOTHING, "add_k": ADD_K, "interpolation": INTERPOLATION, "witten_bell": WITTEN_BELL
}


cdef class Transitions:
    """The transition probabilities of one set of counts. `order` overrides the setting."""

    def __init__(self, statistics, order=None):
        settings = statistics.settings
        self.counts = statistics.counts
        for level, name in enumerate(schema.NGRAMS):
            self.gold[level] = store_of(self.counts, name)
            self.raw[level] = store_of(self.counts, schema.RAW + name)
        self.smoothing = SMOOTHINGS[settings.transition_smoothing]
        self.order, self.k = order or settings.order, settings.transition_k
        self.sentence_end, self.raw_weight = settings.sentence_end, statistics.raw_weight
        self.n_outcomes = len(statistics.live_tags) + self.sentence_end
        self.distinct = np.full((2, len(self.counts.tags)), -1.0)
        if self.smoothing == INTERPOLATION:
            for level, weight in enumerate(statistics.interpolation_weights(self.order)):
                self.mixture[level] = weight

    cdef Level level(self, int level, uint32_t before, uint32_t left, uint32_t tag) noexcept nogil:
        """Return the counts for the tag after a history of `level` tags. 0 is the unigram."""
        cdef Key key = Key(before, left, 0, 0) if level == 2 else Key(left * level, 0, 0, 0)
        cdef Row* gold = find_key(self.gold[level], key)
        if self.sentence_end and not self.raw[level].n_rows:
            return Level(count_of(gold, tag) / <double>UNIT, gold.total / <double>UNIT, gold.size)
        cdef Row* raw = find_key(self.raw[level], key)
        cdef int64_t gold_total = gold.total, raw_total = raw.total
        cdef double distinct
        if not self.sentence_end:
            gold_total -= count_of(gold, BOUNDARY)
            raw_total -= count_of(raw, BOUNDARY)
        if level == 2:
            distinct = self.count_distinct(gold, raw)
        else:  # these rows are long, and often read
            if self.distinct[level, key.a] < 0:
                self.distinct[level, key.a] = self.count_distinct(gold, raw)
            distinct = self.distinct[level, key.a]
        return Level(
            (count_of(gold, tag) + self.raw_weight * count_of(raw, tag)) / <double>UNIT,
            (gold_total + self.raw_weight * raw_total) / <double>UNIT,
            distinct,
        )

    cdef double count_distinct(self, const Row* gold, const Row* raw) noexcept nogil:
        """Return d(h), the number of distinct outcomes in a history's gold and raw rows.

        An outcome that has only a raw count adds that count, weighted, up to 1.
        """
        cdef int64_t distinct = <int64_t>gold.size * UNIT
        cdef Cell cell
        cdef size_t i
        if not self.sentence_end and count_of(gold, BOUNDARY):
            distinct -= UNIT
        for i in range(raw.size):
            cell = cell_at(raw, i)
            if (self.sentence_end or cell.outcome != BOUNDARY) and not count_of(gold, cell.outcome):
                distinct += <int64_t>min(<double>UNIT, self.raw_weight * cell.count)
        return distinct / <double>UNIT

    cdef double probability(
        self, int order, uint32_t before, uint32_t left, uint32_t tag
    ) noexcept nogil:
        """Return P(tag | before, left) by equation 4, or by the other smoothing that is set.

        It uses the n-grams up to `order`, or up to the model's own order if that is lower.
        """
        if tag == BOUNDARY and not self.sentence_end:
            return 1
        order = min(order, self.order)
        cdef double estimate = 1 / self.n_outcomes, mixed = 0, pseudo_count
        cdef Level seen
        cdef int level
        if self.smoothing == ADD_K:
            seen = self.level(order - 1, before, left, tag)
            pseudo_count = self.k * self.n_outcomes
            return (seen.count + self.k) / (seen.total + pseudo_count) if seen.count + self.k else 0
        for level in range(order):
            seen = self.level(level, before, left, tag)
            if seen.total:  # a history never seen keeps the estimate of the shorter one
                pseudo_count = 0
                if self.smoothing == WITTEN_BELL:
                    pseudo_count = self.k * seen.distinct
                elif self.smoothing == INTERPOLATION and level == 0:
                    pseudo_count = 1  # for tags known only from a dictionary
                estimate = (seen.count + pseudo_count * estimate) / (seen.total + pseudo_count)
            mixed += self.mixture[level] * estimate
        return mixed if self.smoothing == INTERPOLATION else estimate

    cdef double compute(self, uint32_t before, uint32_t left, uint32_t tag) noexcept nogil:
        """Return the value for the cache, which is log P(tag | before, left).

        If `before` is NO_TAG, it is the bigram's P(tag | left) instead, with no logarithm taken.
        """
        cdef Level seen
        cdef double bigram, pseudo_count
        if before == NO_TAG:
            return self.probability(2, BOUNDARY, left, tag)
        if self.order < 3 or self.smoothing != WITTEN_BELL or tag == BOUNDARY:
            return log(self.probability(3, before, left, tag))
        # The common case is the last step of `probability`, from a cached bigram.
        seen, bigram = self.level(2, before, left, tag), log_transition(self, NO_TAG, left, tag)
        pseudo_count = self.k * seen.distinct
        if not seen.total:
            return log(bigram)
        return log((seen.count + pseudo_count * bigram) / (seen.total + pseudo_count))
