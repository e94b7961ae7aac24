from ...core.words import Words
from ..lattice import Scorer

class FeatureScorer(Scorer):
    @property
    def folded_size(self) -> int: ...
    def profiles_of(self, words: Words) -> bytes: ...

class LocalScorer(Scorer):
    def __init__(self, features: FeatureScorer) -> None: ...
