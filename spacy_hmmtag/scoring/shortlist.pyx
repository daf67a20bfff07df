"""A cheap first look at a sentence, which spares the default model its hopeless candidates.

A bigram model is swept from the right and then from the left. That gives each candidate the score
of the best path through it, and those far below their column's best are dropped.
"""

from libc.math cimport INFINITY, log

from spacy_hmmtag.counts.symbols cimport BOUNDARY
from spacy_hmmtag.memory cimport grow, release
from spacy_hmmtag.scoring.context cimport OF_PRIOR, OF_TRANSITION, OF_WORD
from spacy_hmmtag.scoring.lexicon cimport FREQUENT, Candidate

import numpy as np

cdef double IMPOSSIBLE = 1e-30


cdef class Shortlist:
    def __init__(self, Lexicon lexicon, Transitions transitions, weights, float margin):
        self.lexicon, self.transitions = lexicon, transitions
        self.weights, self.margin = weights, margin
        # 0 until first needed. The system gives such memory a page at a time, as it is written.
        self.steps = np.zeros((len(lexicon.prior),) * 2, np.float32)

    def __dealloc__(self):
        release(self.options)
        release(self.starts)
        release(self.sizes)

    cdef int draw_up(self, const Entry* entries, size_t n_columns) except -1 nogil:
        """The first and the last column are the boundaries."""
        cdef size_t column
        self.list_all(entries, n_columns)
        if self.margin == INFINITY:
            return 0
        for column in reversed(range(1, n_columns - 1)):
            if self.sizes[column] > 1:
                self.sweep(column, column + 1)
        for column in range(1, n_columns - 1):
            if self.sizes[column] > 1:
                self.sweep(column, column - 1)
                self.cut(column)
        return 0

    cdef int list_all(self, const Entry* entries, size_t n_columns) except -1 nogil:
        cdef size_t column, i, size = 0
        cdef const Candidate* candidate
        cdef const double* weights
        cdef Option* option
        self.starts = <size_t*>grow(self.starts, n_columns * sizeof(size_t))
        self.sizes = <size_t*>grow(self.sizes, n_columns * sizeof(size_t))
        for column in range(n_columns):
            self.starts[column], self.sizes[column] = size, entries[column].size
            size += entries[column].size
        option = self.options = <Option*>grow(self.options, size * sizeof(Option))
        option[0] = option[size - 1] = Option(BOUNDARY, 0, 0, 0, 0)
        for column in range(1, n_columns - 1):
            weights = &self.weights[entries[column].familiarity, 0]
            for i in range(entries[column].start, entries[column].start + entries[column].size):
                candidate, option = self.lexicon.candidates + i, option + 1
                option[0] = Option(candidate.tag, i, 0, 0, 0)
                option.own = (
                    weights[<int>OF_WORD] * candidate.log_probability
                    + weights[<int>OF_PRIOR] * self.lexicon.log_prior[candidate.tag]
                )
        return 0

    cdef void sweep(self, size_t column, size_t source) noexcept nogil:
        """Carry the best paths from a neighbouring column into this one."""
        cdef Option* options = self.options + self.starts[column]
        cdef const Option* others = self.options + self.starts[source]
        cdef size_t i, j, left, right, size = self.sizes[column], n_others = self.sizes[source]
        cdef size_t n_tags = self.steps.shape[0]
        cdef const float* steps = &self.steps[0, 0]
        cdef float step, best, base = others[0].reach  # so that long sentences lose no precision
        for i in range(size):
            best = -INFINITY
            for j in range(n_others):
                left, right = options[i].tag, others[j].tag
                if source < column:
                    left, right = right, left
                step = steps[left * n_tags + right]
                if step == 0:
                    step = self.new_step(left, right)
                best = max(best, others[j].reach + step)
            options[i].context += best - base
            options[i].reach = options[i].own + best - base

    cdef void cut(self, size_t column) noexcept nogil:
        cdef Option* options = self.options + self.starts[column]
        cdef float best = -INFINITY
        cdef size_t i, kept = 0
        for i in range(self.sizes[column]):
            best = max(best, options[i].own + options[i].context)
        for i in range(self.sizes[column]):
            options[kept] = options[i]
            kept += not options[i].own + options[i].context < best - self.margin
        self.sizes[column] = kept

    cdef float new_step(self, uint32_t left, uint32_t right) noexcept nogil:
        self.steps[left, right] = self.weights[<int>FREQUENT, <int>OF_TRANSITION] * log(
            max(self.transitions.probability(2, BOUNDARY, left, right), IMPOSSIBLE)
        )
        return self.steps[left, right]
