"""From words to tags. Each preset is a way to score the lattice of a sentence."""
