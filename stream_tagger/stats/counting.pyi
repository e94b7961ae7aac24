from typing import TypeAlias

from ..core.batch import Batch
from ..core.memory import Array
from ..core.spelling import Spelling
from ..core.words import Words

_Cells: TypeAlias = list[tuple[int, int, int]]

def count_tags(batch: Batch, names: list[str]) -> tuple[dict[str, int], int]: ...
def count_lengths(batch: Batch) -> tuple[dict[str, int], int]: ...
def count_words(
    batch: Batch, lexicon: Words, spelling: Spelling, step: int, commonest: int
) -> tuple[int, int, int]: ...

class Neighbours:
    def __init__(self, firsts: list[str], seconds: list[str]) -> None: ...
    def count(self, batch: Batch) -> tuple[dict[str, int], dict[str, int]]: ...

class Comparison:
    known: _Cells
    unknown: _Cells
    by_position: _Cells
    by_length: _Cells
    mistaken: list[tuple[int, int, str, int]]
    gold_sentences: int
    right_sentences: int
    def __init__(self, batch: Batch, groups: Array, ignored: Array, most_mistakes: int) -> None: ...

class UnknownWords:
    def commonest(self, batch: Batch, limit: int) -> dict[str, int]: ...
