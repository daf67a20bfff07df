"""From counts to scores. Each model variant is a way to score the lattice."""
