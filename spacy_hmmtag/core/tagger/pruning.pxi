"""Bigram pruning, which drops unlikely candidates before the context tables are read.

Equation 15 of docs/models.md. A bigram model is searched from the right and then from the left.
That gives each candidate the score of the best path through it, and those far below their column's
best are dropped.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint32_t, uint8_t

from spacy_hmmtag.core.kernels cimport BOUNDARY, Transitions
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, release

import numpy as np


cdef struct ScoredCandidate:
    const TagCandidate* candidate
    uint32_t tag
    float own  # own(t) of equation 15: the lexicon and prior terms
    float context  # left(t) + right(t): the best that the rest of the sentence adds
    float path_score  # the best score up to and including it, from the side that was swept last


cdef double MIN_PROBABILITY = 1e-30  # stands in for 0, which has no logarithm


@cython.final
cdef class BigramPruner:
    """Keeps each word's candidates whose score is within `margin` of the best."""

    cdef Lexicon lexicon
    cdef Transitions transitions
    cdef const double[:, ::1] weights
    cdef TermColumns columns
    cdef float margin
    cdef float[:, ::1] steps  # the weighted log-probability of each pair of tags
    cdef uint8_t[::1] is_filled
    cdef double[::1] probabilities  # room for one row of them, before the logarithm
    cdef ScoredCandidate* options
    cdef size_t* starts  # column i holds options[starts[i]:starts[i] + sizes[i]]
    cdef size_t* sizes

    def __init__(self, Lexicon lexicon, Transitions transitions, weights, float margin):
        self.lexicon, self.transitions = lexicon, transitions
        self.weights, self.margin = weights, margin
        # A row is filled when first needed, and zeroed pages take no memory until then.
        self.steps = np.zeros((len(lexicon.prior),) * 2, np.float32)
        self.probabilities = np.empty(len(lexicon.prior))
        self.is_filled = np.zeros(len(lexicon.prior), np.uint8)

    def follow(self):
        self.is_filled[:] = False

    def __dealloc__(self):
        release(self.options)
        release(self.starts)
        release(self.sizes)

    cdef int select(self, size_t n_columns) except -1 nogil:
        """Fill `options` with those candidates of the lexicon's `entries` that survive equation 15.

        The first and the last column are the boundaries.
        """
        cdef size_t column
        self.list_all(n_columns)
        if self.margin == INFINITY:
            return 0
        for column in reversed(range(1, n_columns - 1)):
            if self.sizes[column] > 1:
                self.sweep_leftward(column)
        for column in range(1, n_columns - 1):
            if self.sizes[column] > 1:
                self.sweep_rightward(column)
                self.cut(column)
        return 0

    cdef int list_all(self, size_t n_columns) except -1 nogil:
        """Fill `options` with all candidates of each entry, and their `own` scores."""
        cdef size_t column, i, size = 0
        cdef const Entry** entries = self.lexicon.entries - 1
        cdef const TagCandidate* candidate
        cdef const double* weights
        cdef ScoredCandidate* option
        self.starts = <size_t*>grow(self.starts, n_columns * sizeof(size_t))
        self.sizes = <size_t*>grow(self.sizes, n_columns * sizeof(size_t))
        for column in range(n_columns):
            self.starts[column] = size
            self.sizes[column] = entries[column].size if 0 < column < n_columns - 1 else 1
            size += self.sizes[column]
        option = self.options = <ScoredCandidate*>grow(self.options, size * sizeof(ScoredCandidate))
        if not self.is_filled[<int>BOUNDARY]:
            self.fill_steps(BOUNDARY)
        option[0] = option[size - 1] = ScoredCandidate(NULL, BOUNDARY, 0, 0, 0)
        for column in range(1, n_columns - 1):
            weights = &self.weights[entries[column].band, 0]
            for i in range(self.sizes[column]):
                candidate, option = candidates_of(entries[column]) + i, option + 1
                option[0] = ScoredCandidate(candidate, candidate.tag, 0, 0, 0)
                if not self.is_filled[candidate.tag]:
                    self.fill_steps(candidate.tag)
                option.own = (
                    weights[self.columns.word] * candidate.log_probability
                    + weights[self.columns.prior] * self.lexicon.log_prior[candidate.tag]
                )
        return 0

    cdef void sweep_leftward(self, size_t column) noexcept nogil:
        """Set each candidate's `context` to right(t) of equation 15, from the next column."""
        cdef ScoredCandidate* options = self.options + self.starts[column]
        cdef const ScoredCandidate* rights = self.options + self.starts[column + 1]
        cdef const float* steps
        cdef size_t i, j
        cdef float best
        for i in range(self.sizes[column]):
            steps, best = &self.steps[options[i].tag, 0], -INFINITY
            for j in range(self.sizes[column + 1]):
                best = max(best, rights[j].path_score + steps[rights[j].tag])
            # Scores are kept relative, so that long sentences lose no precision.
            options[i].context = best - rights[0].path_score
            options[i].path_score = options[i].own + options[i].context

    cdef void sweep_rightward(self, size_t column) noexcept nogil:
        """Add left(t) of equation 15 to each candidate's `context`, from the previous column."""
        cdef ScoredCandidate* options = self.options + self.starts[column]
        cdef const ScoredCandidate* lefts = self.options + self.starts[column - 1]
        cdef const float* steps
        cdef size_t i, j, size = self.sizes[column]
        cdef float left_score
        for i in range(size):
            options[i].path_score = -INFINITY
        for j in range(self.sizes[column - 1]):
            steps = &self.steps[lefts[j].tag, 0]
            left_score = lefts[j].path_score - lefts[0].path_score
            for i in range(size):
                options[i].path_score = max(
                    options[i].path_score, left_score + steps[options[i].tag]
                )
        for i in range(size):
            options[i].context += options[i].path_score
            options[i].path_score += options[i].own

    cdef void cut(self, size_t column) noexcept nogil:
        """Drop the column's candidates that are more than `margin` below its best."""
        cdef ScoredCandidate* options = self.options + self.starts[column]
        cdef float best = -INFINITY
        cdef size_t i, kept = 0
        for i in range(self.sizes[column]):
            best = max(best, options[i].own + options[i].context)
        for i in range(self.sizes[column]):
            options[kept] = options[i]
            kept += not options[i].own + options[i].context < best - self.margin
        self.sizes[column] = kept

    cdef int fill_steps(self, uint32_t left) except -1 nogil:
        """Compute step(left, t) of equation 15 for every tag t."""
        cdef double weight = self.weights[<int>FREQUENT, self.columns.transition]
        cdef double* probabilities = &self.probabilities[0]
        cdef float* steps = &self.steps[left, 0]
        cdef Py_ssize_t right
        self.transitions.fill(min(self.transitions.order, 2), NULL, left, probabilities)
        for right in range(self.steps.shape[1]):
            steps[right] = weight * quick_log(max(probabilities[right], MIN_PROBABILITY))
        self.is_filled[left] = True
        return 0
