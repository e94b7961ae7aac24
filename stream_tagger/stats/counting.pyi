from typing import TypeAlias

from ..core.batch import Batch
from ..core.memory import Array

_Cells: TypeAlias = list[tuple[int, int, int]]

def count_tags(batch: Batch) -> tuple[list[int], int]: ...
def count_lengths(batch: Batch) -> dict[int, int]: ...
def count_neighbours(batch: Batch) -> tuple[_Cells, _Cells]: ...

class Comparison:
    known: _Cells
    unknown: _Cells
    by_position: _Cells
    by_length: _Cells
    gold_sentences: int
    right_sentences: int
    def __init__(self, batch: Batch, groups: Array, ignored: Array) -> None: ...

class UnknownWords:
    def commonest(self, batch: Batch, limit: int) -> dict[str, int]: ...
