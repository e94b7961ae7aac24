from collections.abc import Collection, Iterable

from ..common.loops.columns import ColumnScanner, ColumnWriter

class ConlluScanner(ColumnScanner):
    saw_results: bool
    def __init__(
        self, column: str, gold: Collection[str] = (), names: tuple[str, ...] = ...
    ) -> None: ...

class ConlluWriter(ColumnWriter):
    def __init__(
        self,
        in_place: bool,
        layers: Iterable[str],
        column: str,
        names: tuple[str, ...] = ...,
        ranges: bool = True,
    ) -> None: ...
