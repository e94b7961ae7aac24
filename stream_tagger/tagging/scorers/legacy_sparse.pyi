from ...core.memory import Header, Sections
from .loglinear import FeatureScorer

class SparseScorer(FeatureScorer):
    def __init__(self, sections: Sections, header: Header) -> None: ...
