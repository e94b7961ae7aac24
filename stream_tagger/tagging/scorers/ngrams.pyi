from ...core.memory import Header, Sections
from ..lattice import Scorer

class NgramScorer(Scorer):
    def __init__(self, sections: Sections, header: Header) -> None: ...
