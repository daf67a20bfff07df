"""The lattice, and the searches that work on any lattice."""
