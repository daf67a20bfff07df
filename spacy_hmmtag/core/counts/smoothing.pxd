"""Smoothing towards a parent, which every stage does with its counts."""

ctypedef fused real:
    float
    double


cdef inline real smoothed(real count, real total, real parent, real pseudo_count) noexcept nogil:
    """Return an outcome's probability, given its count and the total of its row.

    `parent` is its probability in a wider context, which is worth `pseudo_count` observations.
    """
    return (count + pseudo_count * parent) / (total + pseudo_count)
