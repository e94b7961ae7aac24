from ...core.batch import Batch
from ...core.tally import Tally
from ...tagging.lattice import Scorer
from ..corpus.data import Array

class Expectation:
    def __init__(self, scorer: Scorer, order: int, scale: float) -> None: ...
    def count(
        self, batch: Batch, words: Array, direction: int, ngrams: Tally, emissions: Tally
    ) -> None: ...
