from ...core.batch import Batch
from ...core.weights import Weights
from ..common.vocabulary import Vocabulary

FEATURES: int
QUICK_FEATURES: tuple[int, ...]
VETO: int

class Splitter:
    def __init__(self, words: Vocabulary, weights: Weights | None = None) -> None: ...
    def examples(self, batch: Batch, ends: set[int]) -> bytes: ...
