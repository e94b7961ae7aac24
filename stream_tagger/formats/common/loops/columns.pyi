from collections.abc import Iterable

from ....core.batch import Batch

class ColumnScanner:
    def __call__(self, batch: Batch) -> None: ...

class ColumnWriter:
    def __init__(self, in_place: bool, layers: Iterable[str]) -> None: ...
    def __call__(
        self, batch: Batch, first_line: int, insertions: list[tuple[int, bytes]] | None = None
    ) -> memoryview: ...
