"""The kernels of this folder, compiled as one extension. They share one namespace."""

include "chunk_ends.pxi"
include "word_ends.pxi"
include "abbreviations.pxi"
include "stops.pxi"
include "lengths.pxi"
include "finder.pxi"
