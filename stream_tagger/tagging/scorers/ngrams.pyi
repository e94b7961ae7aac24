from .lattice import Scorer
from .memory import Header, Sections

class NgramScorer(Scorer):
    def __init__(self, sections: Sections, header: Header) -> None: ...
