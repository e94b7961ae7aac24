from array import array
from collections.abc import Iterable
from typing import Self

from .table import Table

def heading_row(names: Iterable[bytes]) -> bytes: ...

class Rows:
    def __init__(
        self, table: Table, places: array[int], group_cells: list[bytes] | None = None
    ) -> None: ...
    def __iter__(self) -> Self: ...
    def __next__(self) -> bytes: ...
