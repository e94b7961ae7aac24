from enum import IntEnum

from numpy.typing import ArrayLike

from ...core.weights import Weights
from ...core.words import Words

COLUMNS: int
WORD_START: int

class Gap(IntEnum):
    CLOSED = 0
    OPEN = 1
    CUT = 2

class Windows:
    def unit_bytes(self) -> bytes: ...
    def dictionary_keys(self, starts_word: ArrayLike) -> bytes: ...
    def examples(self, dictionary: Weights, rows: Words) -> bytes: ...
