from .memory import Header, Sections
from .score_features import FeatureScorer

class SparseScorer(FeatureScorer):
    def __init__(self, sections: Sections, header: Header) -> None: ...
