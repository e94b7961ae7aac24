from ...core.batch import Batch
from ...core.weights import Weights
from ..common.vocabulary import Vocabulary
from ..segmenting.spans import SpanFinder

FEATURES: int

class Gaps:
    def __init__(self, words: Vocabulary, weights: Weights | None = None) -> None: ...
    def examples(self, batch: Batch, finder: SpanFinder, cuts: set[int]) -> bytes: ...
