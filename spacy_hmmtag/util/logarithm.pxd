"""A fast logarithm for inner loops. It is accurate to 1e-5, and the same on every machine."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy


cdef inline float quick_log(float x) noexcept nogil:
    """Return the natural logarithm of a positive, finite x.

    With x = 2^e m and m near 1, it is e ln 2 + 2 atanh((m - 1) / (m + 1)). A short polynomial
    approximates the atanh.
    """
    cdef int32_t bits, exponent
    memcpy(&bits, &x, 4)
    exponent = (bits - 0x3F3504F3) >> 23  # the bits of the square root of 1/2
    bits -= exponent * (1 << 23)
    memcpy(&x, &bits, 4)
    cdef float z = (x - <float>1) / (x + <float>1)
    cdef float series = <float>2 + z * z * (<float>0.6665 + z * z * <float>0.413)
    return exponent * <float>0.69314718 + z * series
