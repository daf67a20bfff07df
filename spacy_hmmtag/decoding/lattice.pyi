class Lattice:
    order: int
