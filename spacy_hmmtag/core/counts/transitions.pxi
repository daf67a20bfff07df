"""Smoothed transitions: P(tag | the tags before it), from gold and raw n-gram counts.

Equation 4 of docs/models.md. Throughout, `left` is the previous tag and `before` the one before it.
A history's probabilities are computed for all tags at once, when the history is first met. With
many tags that would take hundreds of megabytes, so trigrams are then read from their counts.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy, memset

from spacy_hmmtag.util.memory cimport grow, release


cdef enum:
    ARRAYS_PER_BLOCK = 32
    MAX_CACHED_TAGS = 128


SMOOTHINGS = {
    "none": NO_SMOOTHING, "add_k": ADD_K, "interpolation": INTERPOLATION, "witten_bell": WITTEN_BELL
}


@cython.final
cdef class Transitions:
    """The transition probabilities of one set of counts. `order` overrides the setting."""

    def __init__(self, statistics, order=None):
        settings = statistics.settings
        self.counts = statistics.counts
        for length, (gold, raw) in enumerate(statistics.ngram_tables()):
            self.gold[length], self.raw[length] = &(<Table?>gold).store, &(<Table?>raw).store
        self.smoothing = SMOOTHINGS[settings.transition_smoothing]
        self.order, self.k = order or settings.order, settings.transition_k
        self.sentence_end, self.n_tags = settings.sentence_end, len(self.counts.tags)
        self.raw_limits = settings.raw_limits
        self.backs_off = self.smoothing == WITTEN_BELL and self.sentence_end and self.order > 1
        self.n_outcomes = len(statistics.live_tags) + self.sentence_end
        self.after = <AfterTag*>grow(NULL, self.n_tags * sizeof(AfterTag))
        self.follow(statistics)

    def follow(self, statistics):
        """Start afresh, after a change that left the tags as they were."""
        cdef size_t tag
        self.raw_weight, self.n_arrays = statistics.raw_weight, 0
        if self.smoothing == INTERPOLATION:
            for length, weight in enumerate(statistics.interpolation_weights(self.order)):
                self.mixture[length] = weight
        memset(self.after, 0, self.n_tags * sizeof(AfterTag))
        self.uniform, self.unigram = self.new_array(), self.new_array()
        for tag in range(self.n_tags):
            self.uniform[tag] = 1 / self.n_outcomes
        cdef History history = self.history(0, BOUNDARY, BOUNDARY)
        self.smooth(0, &history, self.uniform, self.unigram)
        self.log_unigram, self.bigram = self.new_array(), self.new_array()
        for tag in range(self.n_tags):
            self.log_unigram[tag] = log(self.unigram[tag])

    def __dealloc__(self):
        cdef size_t i
        for i in range(self.n_blocks):
            release(self.blocks[i])
        release(self.blocks)
        release(self.after)

    cdef double* new_array(self) except NULL nogil:
        """Return room for eight bytes for each tag, which never moves."""
        cdef size_t block = self.n_arrays // ARRAYS_PER_BLOCK
        if block == self.n_blocks:
            self.blocks = <void**>grow(self.blocks, (block + 1) * sizeof(void*))
            self.blocks[block] = grow(NULL, ARRAYS_PER_BLOCK * self.n_tags * sizeof(double))
            self.n_blocks += 1
        self.n_arrays += 1
        return <double*>self.blocks[block] + (self.n_arrays - 1) % ARRAYS_PER_BLOCK * self.n_tags

    cdef History history(self, int length, uint32_t before, uint32_t left) noexcept nogil:
        """Return the counts after the last `length` of these tags. 0 gives the unigram's.

        An outcome that has only a raw count adds that count, weighted and up to 1, to d(h). With
        `raw_limits` that is at least 1, or a history that only raw text has would be believed
        however low its weight.
        """
        cdef Key key = Key(before, left, 0, 0) if length == 2 else Key(left * length, 0, 0, 0)
        cdef const Row* gold = find_key(self.gold[length], key)
        cdef const Row* raw = find_key(self.raw[length], key)
        cdef int64_t gold_total = gold.total, raw_total = raw.total
        cdef int64_t distinct = <int64_t>gold.size * UNIT
        cdef Cell cell
        cdef size_t i
        if not self.sentence_end:
            gold_total -= count_of(gold, BOUNDARY)
            raw_total -= count_of(raw, BOUNDARY)
            distinct -= UNIT * (gold_total < gold.total)
        for i in range(raw.size):
            cell = cell_at(raw, i)
            if (self.sentence_end or cell.outcome != BOUNDARY) and not count_of(gold, cell.outcome):
                distinct += <int64_t>min(<double>UNIT, self.raw_weight * cell.count)
        distinct = max(distinct, <int64_t>UNIT * self.raw_limits)
        return History(
            gold, raw, (gold_total + self.raw_weight * raw_total) / UNIT, distinct / <double>UNIT
        )

    cdef double pseudo_count(self, int length, const History* history) noexcept nogil:
        """Return how many counts the estimate from a shorter history is worth."""
        if self.smoothing == WITTEN_BELL:
            return self.k * history.distinct
        if self.smoothing == ADD_K:
            return self.k * self.n_outcomes
        return self.smoothing == INTERPOLATION and length == 0  # for a dictionary's tags

    cdef void smooth(
        self, int length, const History* history, const double* parent, double* estimate
    ) noexcept nogil:
        """Write the history's estimate for each tag, smoothed towards `parent`."""
        cdef double pseudo_count = self.pseudo_count(length, history)
        cdef double share = 1 / (history.total + pseudo_count)
        cdef size_t i
        if self.smoothing == ADD_K:
            parent = self.uniform
        if not history.total:  # a history never seen keeps the estimate of the shorter one
            for i in range(self.n_tags):
                estimate[i] = parent[i] * (self.smoothing != ADD_K or self.k > 0)
            return
        for i in range(self.n_tags):
            estimate[i] = pseudo_count * share * parent[i]
        add_counts(history.gold, share / UNIT, estimate)
        add_counts(history.raw, self.raw_weight * share / UNIT, estimate)

    cdef void fill(
        self, int order, const History* history, uint32_t left, double* probabilities
    ) noexcept nogil:
        """Write P(tag | history) from the n-grams up to `order`. Only order 3 reads `history`."""
        cdef History shorter = self.history(1, BOUNDARY, left)
        cdef size_t i
        self.smooth(1, &shorter, self.unigram, self.bigram)
        if order == 3:
            self.smooth(2, history, self.bigram, probabilities)
        else:
            memcpy(probabilities, self.bigram if order == 2 else self.unigram, self.n_tags * 8)
        for i in range(self.n_tags if self.smoothing == INTERPOLATION else 0):
            probabilities[i] = (
                self.mixture[0] * self.unigram[i]
                + self.mixture[1] * self.bigram[i] * (order > 1)
                + self.mixture[2] * probabilities[i] * (order > 2)
            )
        if not self.sentence_end:
            probabilities[<int>BOUNDARY] = 1

    cdef double* logarithms(self, const History* history, uint32_t left) except NULL nogil:
        """Return a new array of log P(tag | history), under any smoothing."""
        cdef double* scores = self.new_array()
        cdef size_t i
        self.fill(self.order, history, left, scores)
        for i in range(self.n_tags):
            scores[i] = log(scores[i])
        return scores

    cdef NextTags backing_off(self, const History* history, const double* shorter) noexcept nogil:
        """Return a history's transitions under Witten-Bell, given a shorter one's logarithms."""
        if not history.total:
            return NextTags(shorter, history.gold, history.raw, 0, 0, 1, 0)
        cdef double pseudo_count = self.k * history.distinct
        cdef double share = 1 / (history.total + pseudo_count)
        return NextTags(
            shorter,
            history.gold,
            history.raw,
            share / UNIT,
            self.raw_weight * share / UNIT,
            pseudo_count * share,
            log(pseudo_count * share),
        )

    cdef double* written_out(self, NextTags tags) except NULL nogil:
        """Return a new array of `transition_to` each tag, for what `backing_off` returned."""
        cdef const Row* rows[2]
        cdef const Row* row
        rows[0], rows[1] = tags.gold, tags.raw
        cdef double* scores = self.new_array()
        cdef size_t i
        for i in range(self.n_tags):
            scores[i] = tags.log_backoff + tags.scores[i]
        for row in rows:
            for i in range(row.size):
                scores[cell_at(row, i).outcome] = transition_to(&tags, cell_at(row, i).outcome)
        return scores

    cdef const double* after_unseen(self, uint32_t left) except NULL nogil:
        """Return log P(tag | before, left) for each tag, if `before` is new or does not matter."""
        cdef AfterTag* after = self.after + left
        cdef History history = History(NULL, NULL, 0, 0)
        if not after.unseen and self.backs_off:
            history = self.history(1, BOUNDARY, left)
            after.unseen = self.written_out(self.backing_off(&history, self.log_unigram))
        elif not after.unseen:
            after.unseen = self.logarithms(&history, left)
        return after.unseen

    cdef int compute(self, uint32_t before, uint32_t left, NextTags* tags) except -1 nogil:
        """Do what `find_next_tags` does, for a history that is not cached."""
        cdef AfterTag* after = self.after + left
        cdef History history = History(NULL, NULL, 0, 0)
        if self.order == 3:
            history = self.history(2, before, left)
        tags.scores, tags.gold = self.after_unseen(left), NULL
        if self.backs_off and self.n_tags > MAX_CACHED_TAGS:
            if history.total:
                tags[0] = self.backing_off(&history, tags.scores)
            return 0
        if history.total and self.backs_off:
            tags.scores = self.written_out(self.backing_off(&history, tags.scores))
        elif history.total:
            tags.scores = self.logarithms(&history, left)
        if not after.by_before:
            after.by_before = <const double**>memset(self.new_array(), 0, self.n_tags * 8)
        after.by_before[before] = tags.scores
        return 0


cdef inline void add_counts(const Row* row, double weight, double* values) noexcept nogil:
    cdef size_t i
    for i in range(row.size):
        values[cell_at(row, i).outcome] += weight * cell_at(row, i).count
