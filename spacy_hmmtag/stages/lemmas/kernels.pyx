"""The kernels of this folder, compiled as one extension. They share one namespace."""

include "analyses.pxi"
include "rules.pxi"
include "lemmatizer.pxi"
