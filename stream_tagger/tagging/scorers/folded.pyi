from ...core.memory import Header, Sections
from .loglinear import FeatureScorer

MOST_FOLDED_TAGS: int

class FoldedScorer(FeatureScorer):
    def __init__(self, sections: Sections, header: Header) -> None: ...
