"""The guesser: multinomial logistic regression from a word's features to its tags.

Equation 8 of docs/models.md.
"""

cimport cython
from libc.math cimport expf, fabsf, logf, sqrtf
from libc.stdint cimport int64_t, uint16_t, uint32_t
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from spacy_hmmtag.core.tagger.tag_vector cimport TagList
from spacy_hmmtag.util.memory cimport prefetch

import numpy as np


cdef struct WeightRange:
    # Where one feature's weights lie in `weights`.
    uint32_t code  # the feature's hash
    uint32_t start
    uint32_t size


cdef float NEGLIGIBLE_SHARE = 1e-7  # of the best tag's probability
cdef float NEGLIGIBLE_IN_FIT = 1e-3  # the same while fitting
cdef float NEGLIGIBLE_ERROR = 0.002  # an example that is predicted this well causes no update


cdef enum:
    BLOCK = 32  # features whose weights are prefetched together


cdef size_t softmax(float* scores, size_t size, float beam, uint32_t* kept) noexcept nogil:
    """Turn scores into probabilities, keeping the outcomes within `beam` of the best.

    Write those outcomes to `kept` and their probabilities to the start of `scores`, and return
    their number.
    """
    cdef float floor, total = 0, best = scores[0], other = scores[size - 1]
    cdef size_t i, n = 0
    for i in range(size // 2):  # two maxima run side by side
        best, other = max(best, scores[2 * i]), max(other, scores[2 * i + 1])
    best = max(best, other)
    floor = best + logf(max(beam, NEGLIGIBLE_SHARE))
    for i in range(size):
        kept[n] = i
        n += scores[i] >= floor
    for i in range(n):
        scores[i] = expf(scores[kept[i]] - best)
        total += scores[i]
    for i in range(n):
        scores[i] /= total
    return n


@cython.final
cdef class Guesser:
    """The regression's weights, stored sparsely.

    The feature `codes[i]` has `sizes[i]` entries in `outcomes`, and as many in `weights`. A feature
    needs weights only for the outcomes that it was seen with, so hundreds of tags cost little.

    An outcome is an index of `tags`, unless `parts` lists several outcomes for each tag. A tag's
    score is then the sum of theirs, so that all tags with `Case=Acc` share what signals it.
    """

    cdef readonly list tags
    cdef readonly object codes, sizes, outcomes, weights
    cdef const uint16_t[::1] outcome_view
    cdef float[::1] weight_view
    cdef WeightRange* spans  # a hash table, keyed on `code`
    cdef size_t mask, n_tags, n_outcomes
    cdef readonly size_t room  # the floats that `predict` needs
    cdef const uint32_t[::1] parts, part_bounds  # empty if each tag is one outcome

    def __init__(self, list tags, codes, sizes, outcomes, weights, list parts=None):
        self.n_outcomes = max(map(max, parts)) + 1 if parts else len(tags)
        self.room = len(tags) + self.n_outcomes * bool(parts)
        self.parts = np.array([part for own in parts or () for part in own], np.uint32)
        self.part_bounds = np.cumsum([0, *map(len, parts or ())], dtype=np.uint32)
        if not (
            tags
            and len(codes) == len(sizes)
            and sizes.min(initial=1) > 0
            and sizes.sum(dtype=np.int64) == len(outcomes) == len(weights)
            and outcomes.max(initial=0) < self.n_outcomes
            and np.isfinite(weights).all()
        ):
            raise ValueError("the guesser's arrays do not agree")
        self.tags, self.n_tags, self.codes, self.sizes = tags, len(tags), codes, sizes
        self.outcome_view = self.outcomes = outcomes
        self.weight_view = self.weights = weights
        self.mask = (1 << (2 * len(codes) + 1).bit_length()) - 1
        self.spans = <WeightRange*>calloc(self.mask + 1, sizeof(WeightRange))
        if self.spans == NULL:
            raise MemoryError()
        cdef const uint32_t[::1] code_view = codes
        cdef const uint16_t[::1] size_view = sizes
        cdef uint32_t start = 0
        cdef Py_ssize_t i
        for i in range(len(code_view)):
            (<WeightRange*>self.span_of(code_view[i]))[0] = WeightRange(
                code_view[i], start, size_view[i]
            )
            start += size_view[i]

    def __dealloc__(self):
        free(self.spans)

    cdef const WeightRange* span_of(self, uint32_t code) noexcept nogil:
        """Return the range of a feature's weights, which is empty for an unknown feature."""
        cdef size_t slot = code & self.mask
        while self.spans[slot].size and self.spans[slot].code != code:
            slot = (slot + 1) & self.mask
        return self.spans + slot

    cdef void add_scores(self, const WeightRange* span, float value, float* scores) noexcept nogil:
        """Add one feature's weights, times its `value`, to the outcomes' scores."""
        cdef const float* weights = &self.weight_view[span.start]
        cdef const uint16_t* outcomes = &self.outcome_view[span.start]
        cdef size_t i, size = span.size
        if size == self.n_outcomes:  # no indirection, so the compiler can vectorise it
            for i in range(size):
                scores[i] += value * weights[i]
        else:
            for i in range(size):
                scores[outcomes[i]] += value * weights[i]

    cdef inline void fetch(self, const WeightRange* span) noexcept nogil:
        """Prefetch the start of what `add_scores` reads."""
        prefetch(&self.weight_view[span.start])
        prefetch(&self.weight_view[span.start] + span.size // 2)
        prefetch(&self.weight_view[span.start] + span.size)
        prefetch(&self.outcome_view[span.start * (span.size < self.n_outcomes)])

    cdef size_t likely_tags(
        self, float* scores, TagList allowed, float beam, uint32_t* tags
    ) noexcept nogil:
        """Do what `softmax` does among the `allowed` tags, given the outcomes' scores.

        Those lie at the end of `scores`, which has `room`.
        """
        cdef const float* outcomes = scores + self.room - self.n_outcomes
        cdef size_t i, j, tag, size = allowed.size if allowed.items else self.n_tags
        for i in range(size if allowed.items or outcomes != scores else 0):
            tag = allowed.items[i] if allowed.items else i
            if outcomes == scores:
                scores[i] = outcomes[tag]
            else:
                scores[i] = 0
                for j in range(self.part_bounds[tag], self.part_bounds[tag + 1]):
                    scores[i] += outcomes[self.parts[j]]
        size = softmax(scores, size, beam, tags)
        for i in range(size if allowed.items else 0):
            tags[i] = allowed.items[tags[i]]
        return size

    cdef size_t predict(
        self,
        const Feature* features,
        size_t size,
        TagList allowed,
        float beam,
        uint32_t* tags,
        float* shares,
    ) noexcept nogil:
        """Compute equation 8 for `size` features, and return the number of likely tags.

        Their indices are written to `tags`, and their probabilities to `shares`. Both need `room`.
        `allowed` lists at least one index, in rising order, or has NULL for all.
        """
        cdef const WeightRange* spans[BLOCK]
        cdef float* scores = shares + self.room - self.n_outcomes
        cdef size_t i, block
        memset(scores, 0, self.n_outcomes * sizeof(float))
        for i in range(size):
            prefetch(self.spans + (features[i].code & self.mask))
        while size:
            block = min(size, <size_t>BLOCK)
            for i in range(block):
                spans[i] = self.span_of(features[i].code)
                self.fetch(spans[i])
            for i in range(block):
                self.add_scores(spans[i], features[i].value, scores)
            features, size = features + block, size - block
        return self.likely_tags(shares, allowed, beam, tags)

    def fit(self, examples, int passes, float rate, float damping):
        """Fit the weights to `GuesserExamples`, by AdaGrad on the cross-entropy.

        It updates after each example. `rate` is the learning rate, and `damping` is the starting
        value of each weight's sum of squared gradients.

        Return the loss on the second half of the examples, when each was still new to it.
        """
        cdef const uint32_t[::1] codes = examples.codes
        cdef const float[::1] values = examples.values, shares = examples.shares
        cdef const uint16_t[::1] targets = examples.targets
        cdef const int64_t[::1] feature_bounds = examples.feature_bounds
        cdef const int64_t[::1] target_bounds = examples.target_bounds
        cdef float[::1] squares = np.full(len(self.weights), damping, np.float32)
        cdef const uint32_t[::1] rivals = examples.rivals
        cdef const int64_t[::1] rival_bounds = examples.rival_bounds
        cdef TagList group = TagList(NULL, 0)
        cdef const uint16_t[::1] group_of_tag = examples.group_of_tag
        cdef float[::1] errors = np.empty(self.room, np.float32), scores = errors.base.copy()
        cdef size_t first = self.room - self.n_outcomes  # where the outcomes lie in those two
        cdef uint32_t[::1] likely = np.empty(self.n_tags, np.uint32)
        cdef WeightRange[::1] spans = np.empty(len(codes), "u4,u4,u4")
        cdef Py_ssize_t step, example, i, j, n_examples = len(feature_bounds) - 1
        cdef float* weights = &self.weight_view[0]
        cdef float gradient, weight, worst
        cdef double loss = 0
        cdef size_t start
        with nogil:
            for i in range(codes.shape[0]):
                spans[i] = self.span_of(codes[i])[0]
            for step in range(passes * n_examples):
                example = step % n_examples
                memset(&scores[0], 0, self.room * sizeof(float))
                memset(&errors[0], 0, self.room * sizeof(float))
                for i in range(feature_bounds[example], feature_bounds[example + 1]):
                    self.add_scores(&spans[i], values[i], &scores[first])
                i = group_of_tag[targets[target_bounds[example]]]
                if rival_bounds.shape[0] > 2:
                    group = TagList(&rivals[rival_bounds[i]], rival_bounds[i + 1] - rival_bounds[i])
                weight = worst = 0
                for i in range(target_bounds[example], target_bounds[example + 1]):
                    weight += shares[i]
                for i in range(self.likely_tags(&scores[0], group, NEGLIGIBLE_IN_FIT, &likely[0])):
                    errors[likely[i]] = weight * scores[i]
                for i in range(target_bounds[example], target_bounds[example + 1]):
                    if n_examples <= 2 * step < 2 * n_examples:
                        loss -= shares[i] * logf(errors[targets[i]] / weight + NEGLIGIBLE_IN_FIT)
                    errors[targets[i]] -= shares[i]
                    worst = max(worst, fabsf(errors[targets[i]]))
                if worst < NEGLIGIBLE_ERROR:
                    continue
                for i in range(first):
                    for j in range(self.part_bounds[i], self.part_bounds[i + (errors[i] != 0)]):
                        errors[first + self.parts[j]] += errors[i]
                for i in range(feature_bounds[example], feature_bounds[example + 1]):
                    start = spans[i].start
                    if spans[i].size == self.n_outcomes:
                        for j in range(self.n_outcomes):
                            gradient = errors[first + j] * values[i]
                            adagrad_step(weights + start + j, &squares[start + j], gradient, rate)
                    else:
                        for j in range(start, start + spans[i].size):
                            gradient = errors[first + self.outcome_view[j]] * values[i]
                            adagrad_step(weights + j, &squares[j], gradient, rate)
        return loss


cdef inline void adagrad_step(
    float* weight, float* square, float gradient, float rate
) noexcept nogil:
    square[0] += gradient * gradient
    weight[0] -= rate * gradient / sqrtf(square[0])
