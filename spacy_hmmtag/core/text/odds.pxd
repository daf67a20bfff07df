from libc.math cimport log, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memset

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.util.hashing cimport mix


cdef enum:
    MAX_CONTEXTS = 24
    N_RULED_OUT = 509


cdef struct BoundContext:
    int features[2]  # indices of the kernel's features; the second is -1 if there is only one
    int parent  # -1 for the prior
    bint is_lexical
    uint64_t seed
    double strength
    double factor  # of its log odds in the sum: its weight, less the weights of its children


cdef struct GapModel:
    BoundContext contexts[MAX_CONTEXTS]
    size_t size
    double prior_factor
    uint64_t ruled_out[N_RULED_OUT]  # a cache of the kinds of gap at which the answer is no


cdef GapModel bind(contexts, features, weights) except *
cdef double probability_from(
    const GapModel* model, const Store* table, const uint64_t* features, double prior
) noexcept nogil
cdef bint is_ruled_out(
    GapModel* model, const Store* table, const uint64_t* features, double prior, double floor
) noexcept nogil


cdef inline Key key_of(uint64_t seed, uint64_t value) noexcept nogil:
    """Return the table key for one value of a context. It holds a hash, and no text."""
    return Key(mix(seed, value) * 0xD6E8FEB86659FD93ULL >> 33, 0, 0, 0)


cdef inline Key context_key(
    const GapModel* model, size_t index, const uint64_t* features
) noexcept nogil:
    """Return the key of a context that has one feature."""
    return key_of(model.contexts[index].seed, features[model.contexts[index].features[0]])


cdef inline void forget_ruled_out(GapModel* model) noexcept nogil:
    """Empty the model's cache, as any change of its table requires."""
    memset(model.ruled_out, 0, sizeof(model.ruled_out))


cdef inline double logit(double probability) noexcept nogil:
    return log((probability + 1e-9) / (1 - probability + 1e-9))


cdef inline void estimate(
    const GapModel* model, size_t index, double yes, double no, double* estimates
) noexcept nogil:
    """Write p of equation 24 for one context to `estimates[index + 1]`, given its counts.

    `estimates` starts with the prior.
    """
    cdef const BoundContext* context = model.contexts + index
    cdef double parent = estimates[context.parent + 1]
    cdef double pseudo_count = context.strength / sqrt(parent * (1 - parent) + 1e-9)
    estimates[index + 1] = smoothed(yes, yes + no, parent, pseudo_count)
