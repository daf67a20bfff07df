cimport cython
from libc.stdint cimport uint16_t, uint32_t

from spacy_hmmtag.stages.tags.tag_vector cimport TagList
from spacy_hmmtag.stages.tags.word_features cimport Feature


cdef struct WeightRange:
    # Where one feature's weights lie in `weights`.
    uint32_t code  # the feature's hash
    uint32_t start
    uint32_t size


@cython.final
cdef class Guesser:
    cdef readonly list tags
    cdef readonly object codes, sizes, outcomes, weights
    cdef const uint16_t[::1] outcome_view
    cdef float[::1] weight_view
    cdef WeightRange* spans  # a hash table, keyed on `code`
    cdef size_t mask, n_tags, n_outcomes
    cdef readonly size_t room  # the floats that `predict` needs
    cdef const uint32_t[::1] parts, part_bounds  # empty if each tag is one outcome

    cdef const WeightRange* span_of(self, uint32_t code) noexcept nogil
    cdef void add_scores(self, const WeightRange* span, float value, float* scores) noexcept nogil
    cdef inline void fetch(self, const WeightRange* span) noexcept nogil
    cdef size_t likely_tags(
        self, float* scores, TagList allowed, float beam, uint32_t* tags
    ) noexcept nogil
    cdef size_t predict(
        self,
        const Feature* features,
        size_t size,
        TagList allowed,
        float beam,
        uint32_t* tags,
        float* shares,
    ) noexcept nogil
