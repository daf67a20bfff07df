"""The kernels of this folder, compiled as one extension. They share one namespace."""

include "alignment.pxi"
include "flattening.pxi"
include "results.pxi"
