from ..lattice import Scorer

MOST_TAG_PARTS: int

class FeatureScorer(Scorer): ...

class LocalScorer(Scorer):
    def __init__(self, features: FeatureScorer) -> None: ...
