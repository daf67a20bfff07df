"""The kernels of this folder, compiled as one extension. They share one namespace."""

include "ends.pxi"
include "in_words.pxi"
