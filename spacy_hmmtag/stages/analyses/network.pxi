"""The small fixed network that scores an analysis from its terms: equation 22 of docs/models.md."""

cimport cython

from spacy_hmmtag.stages.analyses.weights import weights_for


cdef enum:
    N_UNITS = 32  # the first is linear, and the others are rectified


cdef struct Layer:
    float at[N_UNITS]


@cython.final
cdef class Network:
    """The weights of these terms. A layer's sums can be built up a few terms at a time."""

    cdef const float[:, ::1] weights  # a row for each term, and a last one for the output

    def __init__(self, terms):
        self.weights = weights_for(terms, N_UNITS)

    cdef inline void add(
        self, const float* terms, size_t first, size_t end, Layer* sums
    ) noexcept nogil:
        """Add the terms from `first` up to `end` to the units' sums."""
        cdef Layer own = sums[0]
        cdef const float* row
        cdef size_t term, unit
        for term in range(first, end):
            if terms[term]:
                row = &self.weights[term, 0]
                for unit in range(N_UNITS):
                    own.at[unit] += terms[term] * row[unit]
        sums[0] = own

    cdef inline float score(self, const Layer* sums) noexcept nogil:
        cdef const float* row = &self.weights[self.weights.shape[0] - 1, 0]
        cdef float total = sums.at[0]
        cdef size_t unit
        for unit in range(1, N_UNITS):
            total += max(sums.at[unit], <float>0) * row[unit]
        return total
