"""Fits the weights of equation 8 of docs/models.md, by AdaGrad on the cross-entropy.

It takes a step after each example.
"""

cimport cython
from libc.math cimport fabsf, logf, sqrtf
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint8_t
from libc.string cimport memset

from spacy_hmmtag.core.tagger.tag_vector cimport TagList

import numpy as np

cdef float NEGLIGIBLE_IN_FIT = 1e-3  # of the best tag's probability; a lesser tag has no error
cdef float NEGLIGIBLE_ERROR = 0.002  # an example that is predicted this well causes no update
cdef size_t VECTOR_GAIN = 8  # how many times faster it is to update neighbouring weights at once


@cython.final
cdef class Errors:
    """An example's error for each tag or outcome. Most are 0, so the others are also listed."""

    cdef float[::1] values
    cdef uint8_t[::1] is_listed
    cdef uint32_t[::1] listed
    cdef size_t size

    def __init__(self, size_t capacity):
        self.values, self.is_listed = np.zeros(capacity, np.float32), np.zeros(capacity, np.uint8)
        self.listed = np.empty(capacity + 1, np.uint32)

    cdef inline void add(self, uint32_t index, float error) noexcept nogil:
        self.listed[self.size] = index
        self.size += not self.is_listed[index]
        self.is_listed[index] = True
        self.values[index] += error

    cdef void clear(self) noexcept nogil:
        cdef size_t i
        for i in range(self.size):
            self.values[self.listed[i]] = self.is_listed[self.listed[i]] = 0
        self.size = 0


@cython.final
cdef class AdaGrad:
    """Changes the weights of `guesser` in place, to fit some `GuesserExamples`.

    `rate` is the learning rate, and `damping` starts each weight's sum of squared gradients.
    """

    cdef readonly Guesser guesser
    cdef object examples
    cdef WeightRange[::1] spans  # of the examples' features
    cdef float rate
    cdef float[::1] squares
    cdef Errors of_tags, of_outcomes  # one object, unless tags have parts

    def __init__(self, Guesser guesser, examples, float rate, float damping):
        self.guesser, self.examples, self.rate = guesser, examples, rate
        self.squares = np.full(len(guesser.weights), damping, np.float32)
        self.of_tags = Errors(guesser.n_tags)
        self.of_outcomes = Errors(guesser.n_outcomes) if len(guesser.parts) else self.of_tags
        cdef const uint32_t[::1] codes = examples.codes
        cdef Py_ssize_t i
        self.spans = np.empty(len(codes), "u4,u4,u4")
        with nogil:
            for i in range(codes.shape[0]):
                self.spans[i] = guesser.span_of(codes[i])[0]

    def run_pass(self):
        """Learn each example once. Return the loss on the second half, before each was learned."""
        examples = self.examples
        cdef const uint32_t[::1] rivals = examples.rivals
        cdef const float[::1] values = examples.values, shares = examples.shares
        cdef const uint16_t[::1] targets = examples.targets, group_of_tag = examples.group_of_tag
        cdef const int64_t[::1] feature_bounds = examples.feature_bounds
        cdef const int64_t[::1] target_bounds = examples.target_bounds
        cdef const int64_t[::1] rival_bounds = examples.rival_bounds
        cdef Guesser guesser = self.guesser
        cdef Errors errors = self.of_tags
        cdef TagList group = TagList(NULL, 0)
        cdef float[::1] scores = np.empty(guesser.n_outcomes, np.float32)
        cdef float[::1] found = np.empty(guesser.n_tags, np.float32)
        cdef uint32_t[::1] likely = np.empty(guesser.n_tags, np.uint32)
        cdef WeightRange[::1] spans = self.spans
        cdef Py_ssize_t example, i, n_examples = len(feature_bounds) - 1
        cdef float weight, worst
        cdef double loss = 0
        with nogil:
            for example in range(n_examples):
                memset(&scores[0], 0, guesser.n_outcomes * sizeof(float))
                for i in range(feature_bounds[example], feature_bounds[example + 1]):
                    guesser.fetch(&spans[i])
                for i in range(feature_bounds[example], feature_bounds[example + 1]):
                    guesser.add_scores(&spans[i], values[i], &scores[0])
                i = group_of_tag[targets[target_bounds[example]]]
                if rival_bounds.shape[0] > 2:
                    group = TagList(&rivals[rival_bounds[i]], rival_bounds[i + 1] - rival_bounds[i])
                weight = worst = 0
                for i in range(target_bounds[example], target_bounds[example + 1]):
                    weight += shares[i]
                errors.clear()
                for i in range(
                    guesser.likely_tags(&scores[0], group, NEGLIGIBLE_IN_FIT, &likely[0], &found[0])
                ):
                    errors.add(likely[i], weight * found[i])
                for i in range(target_bounds[example], target_bounds[example + 1]):
                    if 2 * example >= n_examples:
                        loss -= shares[i] * logf(
                            errors.values[targets[i]] / weight + NEGLIGIBLE_IN_FIT
                        )
                    errors.add(targets[i], -shares[i])
                    worst = max(worst, fabsf(errors.values[targets[i]]))
                if worst >= NEGLIGIBLE_ERROR:
                    self.spread_errors()
                    for i in range(feature_bounds[example], feature_bounds[example + 1]):
                        self.update(&spans[i], values[i])
        return loss

    cdef void spread_errors(self) noexcept nogil:
        """Give each outcome the errors of the tags that it is a part of."""
        cdef size_t i, j, tag
        if self.of_outcomes is not self.of_tags:
            self.of_outcomes.clear()
            for i in range(self.of_tags.size):
                tag = self.of_tags.listed[i]
                for j in range(self.guesser.part_bounds[tag], self.guesser.part_bounds[tag + 1]):
                    self.of_outcomes.add(self.guesser.parts[j], self.of_tags.values[tag])

    cdef void update(self, const WeightRange* span, float value) noexcept nogil:
        """Take a step for one feature's weights. A weight whose outcome has no error stays."""
        cdef float* weights = &self.guesser.weight_view[span.start]
        cdef float* squares = &self.squares[span.start]
        cdef const uint16_t* outcomes = &self.guesser.outcome_view[span.start]
        cdef const float* errors = &self.of_outcomes.values[0]
        cdef size_t i, j, size = span.size
        cdef float rate = self.rate
        if size < self.guesser.n_outcomes:
            for i in range(size):
                if errors[outcomes[i]]:
                    descend(weights + i, squares + i, errors[outcomes[i]] * value, rate)
        elif size < VECTOR_GAIN * self.of_outcomes.size:
            for i in range(size):
                descend(weights + i, squares + i, errors[i] * value, rate)
        else:
            for j in range(self.of_outcomes.size):
                i = self.of_outcomes.listed[j]
                descend(weights + i, squares + i, errors[i] * value, rate)


cdef inline void descend(float* weight, float* square, float gradient, float rate) noexcept nogil:
    square[0] += gradient * gradient
    weight[0] -= rate * gradient / sqrtf(square[0])
