"""The kernels of this folder, compiled as one extension. They share one namespace."""

include "events.pxi"
include "scores.pxi"
include "chart.pxi"
