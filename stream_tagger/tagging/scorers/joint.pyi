from ...core.memory import Header, Sections
from .loglinear import FeatureScorer

SHAPE: dict[str, int]

class JointScorer(FeatureScorer):
    def __init__(self, sections: Sections, header: Header) -> None: ...
