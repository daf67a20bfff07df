"""What other extensions may cimport."""

include "unknown.pxd"
include "lexicon.pxd"
include "context_terms.pxd"
include "guided.pxd"
