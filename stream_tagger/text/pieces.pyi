from ..core.batch import Batch
from ..core.words import Words

FEATURES: int
RULE_KEYS: tuple[int, int]

class Pieces:
    def __init__(self, lexicon: Words) -> None: ...
    def examples(self, batch: Batch, end: int, cuts: set[int]) -> tuple[bytes, bytes]: ...
