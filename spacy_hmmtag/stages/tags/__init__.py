"""The stage that tags words. Each preset is a way to score the lattice of a sentence."""
