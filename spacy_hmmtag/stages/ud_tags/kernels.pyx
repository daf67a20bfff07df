"""The kernels of this folder, compiled as one extension. They share one namespace."""

include "implied.pxi"
include "tagger.pxi"
