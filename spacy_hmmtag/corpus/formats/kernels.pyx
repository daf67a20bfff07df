"""The kernels of this folder, compiled as one extension. They share one namespace."""

include "conllu_scanning.pxi"
include "conllu_writing.pxi"
include "slash_writing.pxi"
