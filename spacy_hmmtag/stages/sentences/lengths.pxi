"""Chooses the ends among doubtful gaps, given how long sentences usually are.

Equation 31 of docs/models.md.
"""

cimport cython
from libc.math cimport INFINITY, M_PI, exp, log, log1p, sqrt

from spacy_hmmtag.util.memory cimport grow, release


cdef enum:
    MAX_SCORED_LENGTH = 200
    MEANS_SCORED = 4  # a sentence of more than this many times the mean length scores no worse


cdef struct Doubt:
    # A gap that may end a sentence, or one of the two sure ends around such gaps.
    Py_ssize_t place  # the number of words before it
    double odds, forward, backward  # all as logarithms
    double best  # the expected number of right sentences up to here, less their cost
    size_t back  # the end before it, if it is one


@cython.final
cdef class Lengths:
    """Runs forward-backward over one stretch's `doubts` at a time."""

    cdef double scores[MAX_SCORED_LENGTH + 1]
    cdef Py_ssize_t longest
    cdef double cost  # of each sentence, whether right or wrong
    cdef Doubt* doubts
    cdef size_t size

    def __init__(self, double mean, double spread, weights):
        """Score each length by a log-normal distribution, over the geometric that odds imply."""
        cdef double deviation, ratio, centre = log(mean) - spread**2 / 2
        cdef double weight = weights["weight"], bias = weights["bias"]
        cdef Py_ssize_t length
        self.cost = weights["cost"]
        self.longest = <Py_ssize_t>min(MEANS_SCORED * mean, <double>MAX_SCORED_LENGTH)
        for length in range(1, self.longest + 1):
            deviation = (log(length) - centre) / spread
            ratio = exp(length / mean - deviation**2 / 2)
            ratio *= mean / length / spread / sqrt(2 * M_PI)
            self.scores[length] = bias + weight * log(ratio + weights["floor"])

    def __dealloc__(self):
        release(self.doubts)

    def ends(self, dict odds, Py_ssize_t length):
        """Return the places of the ends in `length` words, given `{place: log odds}`."""
        self.size = 0
        for place, value in [(0, 0), *sorted(odds.items()), (length, 0)]:
            self.append(place, value)
        self.run()
        chosen = [self.size - 1]
        while chosen[0]:
            chosen.insert(0, self.doubts[<size_t>chosen[0]].back)
        return [self.doubts[<size_t>i].place for i in chosen[1:]]

    cdef int append(self, Py_ssize_t place, double odds) except -1 nogil:
        self.doubts = <Doubt*>grow(self.doubts, (self.size + 1) * sizeof(Doubt))
        self.doubts[self.size] = Doubt(place, odds, 0, 0, 0, 0)
        self.size += 1
        return 0

    cdef void run(self) noexcept nogil:
        """Set each doubt's `back`, so that as many sentences as possible are likely to be right.

        The first and the last of `doubts` must have odds of 0.
        """
        cdef Doubt* doubts = self.doubts
        cdef size_t i, j, nearest = 0, distant = 0  # the best of those `longest` or more behind
        cdef double value
        self.sweep(doubts, 1)
        self.sweep(doubts + self.size - 1, -1)
        for j in range(1, self.size):
            while doubts[j].place - doubts[nearest].place >= self.longest:
                if self.value_of(nearest, j) >= self.value_of(distant, j):
                    distant = nearest
                nearest += 1
            doubts[j].best, doubts[j].back = self.value_of(distant, j), distant
            for i in range(nearest, j):
                value = self.value_of(i, j)
                if value > doubts[j].best:
                    doubts[j].best, doubts[j].back = value, i

    cdef inline double value_of(self, size_t first, size_t last) noexcept nogil:
        """Return the `best` of the `last` doubt, if its sentence starts at the `first`."""
        cdef const Doubt* doubts = self.doubts
        cdef Py_ssize_t length = doubts[last].place - doubts[first].place
        cdef double score = self.scores[min(length, self.longest)]
        score += doubts[first].forward + doubts[last].backward - doubts[0].backward
        # A very long one costs as much as several, or a hard stretch would never be divided.
        cdef double n_sentences = max(1.0, 2.0 * length / self.longest)
        return doubts[first].best + exp(score) - self.cost * n_sentences

    cdef void sweep(self, Doubt* first, Py_ssize_t step) noexcept nogil:
        """Give each doubt the log sum over all ways to cut the text from `first` up to it."""
        cdef double total, distant = -INFINITY  # sums those that lie `longest` or more behind
        cdef Doubt* nearest = first
        cdef Doubt* doubt
        cdef Doubt* earlier
        cdef size_t i
        for i in range(1, self.size):
            doubt = first + <Py_ssize_t>i * step
            while (doubt.place - nearest.place) * step >= self.longest:
                distant = log_sum(distant, nearest.forward if step > 0 else nearest.backward)
                nearest += step
            total, earlier = distant + self.scores[self.longest], nearest
            while earlier != doubt:
                total = log_sum(
                    total,
                    (earlier.forward if step > 0 else earlier.backward)
                    + self.scores[(doubt.place - earlier.place) * step],
                )
                earlier += step
            if step > 0:
                doubt.forward = total + doubt.odds
            else:
                doubt.backward = total + doubt.odds


cdef inline double log_sum(double a, double b) noexcept nogil:
    return max(a, b) + log1p(exp(min(a, b) - max(a, b)))
