from .lattice import Lattice, Scorer

class Trellis:
    def __init__(self, scorer: Scorer, lattice: Lattice) -> None: ...
