"""Smoothed transitions: P(tag | the tags before it), from gold and raw n-gram counts.

Equation 4 of docs/models.md. Throughout, `left` is the previous tag and `before` the one before it.
A history's probabilities are computed for all tags at once, when the history is first met.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy, memset

from spacy_hmmtag.util.memory cimport grow, prefetch, release


cdef enum:
    ARRAYS_PER_BLOCK = 32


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
        self.log_unigram = self.new_array()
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

    cdef int begin(self, uint32_t left) except -1 nogil:
        """Compute the bigram's estimate after this tag, unless that has been done."""
        cdef History history
        if not self.after[left].bigram:
            history = self.history(1, BOUNDARY, left)
            self.after[left].bigram = self.new_array()
            self.smooth(1, &history, self.unigram, self.after[left].bigram)
        return 0

    cdef void fill(
        self, int order, const History* history, uint32_t left, double* probabilities
    ) noexcept nogil:
        """Write P(tag | history) from the n-grams up to `order`, after `begin(left)`."""
        cdef const double* bigram = self.after[left].bigram
        cdef size_t i
        if order == 3:
            self.smooth(2, history, bigram, probabilities)
        else:
            memcpy(probabilities, bigram if order == 2 else self.unigram, self.n_tags * 8)
        for i in range(self.n_tags if self.smoothing == INTERPOLATION else 0):
            probabilities[i] = (
                self.mixture[0] * self.unigram[i]
                + self.mixture[1] * bigram[i] * (order > 1)
                + self.mixture[2] * probabilities[i] * (order > 2)
            )
        if not self.sentence_end:
            probabilities[<int>BOUNDARY] = 1

    cdef int fill_bigram(self, uint32_t left, double* probabilities) except -1 nogil:
        """Write P(tag | left) for each tag, as a model of order 2 or less would have it."""
        self.begin(left)
        self.fill(min(self.order, 2), NULL, left, probabilities)
        return 0

    cdef const double* compute(self, uint32_t before, uint32_t left) except NULL nogil:
        """Compute and cache what `log_transitions` returns."""
        prefetch(home(self.gold[2], Key(before, left, 0, 0)))
        cdef AfterTag* after = self.after + left
        cdef History history = History(NULL, NULL, 0, 0), shorter
        cdef double* scores
        if not after.by_before:
            self.begin(left)
            after.unseen, shorter = self.new_array(), self.history(1, BOUNDARY, left)
            self.fill(self.order, &history, left, after.unseen)
            self.take_logs(after.unseen, 1, &shorter, self.unigram, self.log_unigram)
            after.by_before = <const double**>memset(self.new_array(), 0, self.n_tags * 8)
        if self.order == 3:
            history = self.history(2, before, left)
        if not history.total:
            after.by_before[before] = after.unseen
            return after.unseen
        scores = self.new_array()
        self.fill(3, &history, left, scores)
        self.take_logs(scores, 2, &history, after.bigram, after.unseen)
        after.by_before[before] = scores
        return scores

    cdef void take_logs(
        self, double* values, int length, const History* history, const double* parent,
        const double* parent_logs,
    ) noexcept nogil:
        """Replace the history's probabilities by their logarithms.

        Under Witten-Bell, a tag that was never seen here only adds a number to its parent's.
        """
        cdef double log_backoff = 0, limit = -1, backoff = self.pseudo_count(length, history)
        cdef size_t i
        if self.smoothing == WITTEN_BELL and self.sentence_end and length < self.order:
            backoff = backoff / (history.total + backoff) if history.total else 1
            log_backoff, limit = log(backoff), backoff * (1 + 1e-12)
        for i in range(self.n_tags):
            if limit < 0 or values[i] > limit * parent[i]:
                values[i] = log(values[i])
            else:
                values[i] = log_backoff + parent_logs[i]


cdef inline void add_counts(const Row* row, double weight, double* values) noexcept nogil:
    cdef size_t i
    for i in range(row.size):
        values[cell_at(row, i).outcome] += weight * cell_at(row, i).count
