from ...core.memory import Header, Sections
from .loglinear import FeatureScorer

MOST_FOLDED_TAGS: int

class FoldedScorer(FeatureScorer):
    def __init__(self, sections: Sections, header: Header) -> None: ...
    def fold_lexicon(self, most_bytes: int) -> bytes: ...
