"""The guesser: multinomial logistic regression from a word's features to its tags.

Equation 8 of docs/models.md.
"""

cimport cython
from libc.math cimport expf, logf
from libc.stdint cimport uint16_t, uint32_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from spacy_hmmtag.core.tagger.tag_vector cimport TagList
from spacy_hmmtag.util.memory cimport prefetch

import numpy as np


cdef struct WeightRange:
    # Where one feature's weights lie in `weights`.
    uint32_t code  # the feature's hash
    uint32_t start
    uint32_t size


cdef float NEGLIGIBLE_SHARE = 1e-7  # of the best tag's probability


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
    cdef const uint32_t[::1] parts, part_bounds  # empty if each tag is one outcome

    def __init__(self, list tags, codes, sizes, outcomes, weights, list parts=None):
        self.n_outcomes = max(map(max, parts)) + 1 if parts else len(tags)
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

    cdef void score(self, const Feature* features, size_t size, float* scores) noexcept nogil:
        """Write each outcome's score for `size` features."""
        cdef const WeightRange* spans[BLOCK]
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

    cdef size_t likely_tags(
        self, const float* scores, TagList allowed, float beam, uint32_t* tags, float* shares
    ) noexcept nogil:
        """Compute equation 8 from the outcomes' scores, and return the number of likely tags.

        Their indices are written to `tags`, and their probabilities to `shares`. Both need room for
        all tags. `allowed` lists at least one index, or has NULL for all.
        """
        cdef size_t i, j, tag, size = allowed.size if allowed.items else self.n_tags
        if self.parts.shape[0]:
            for i in range(size):
                tag, shares[i] = allowed.items[i] if allowed.items else i, 0
                for j in range(self.part_bounds[tag], self.part_bounds[tag + 1]):
                    shares[i] += scores[self.parts[j]]
        elif allowed.items:
            for i in range(size):
                shares[i] = scores[allowed.items[i]]
        else:
            memcpy(shares, scores, size * sizeof(float))
        size = softmax(shares, size, beam, tags)
        for i in range(size if allowed.items else 0):
            tags[i] = allowed.items[tags[i]]
        return size
