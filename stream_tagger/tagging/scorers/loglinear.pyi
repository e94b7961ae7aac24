from ..lattice import Scorer

class FeatureScorer(Scorer):
    def fold_lexicon(self, most_bytes: int) -> bytes: ...

class LocalScorer(Scorer):
    def __init__(self, features: FeatureScorer) -> None: ...
