from collections.abc import Iterable

from ...core.batch import Batch
from ..common.loops.columns import ColumnScanner, ColumnWriter

class VerticalScanner(ColumnScanner):
    def __init__(
        self,
        word_column: int,
        tag_column: int,
        lemma_column: int,
        guessed_lemmas: bool,
        tabs_only: bool,
        split_sentences: bool,
        sentence_elements: Iterable[str] = (),
    ) -> None: ...

class WebAnnoScanner(ColumnScanner): ...

class VerticalWriter(ColumnWriter):
    def __init__(
        self, in_place: bool, layers: Iterable[str], replaces_lemmas: bool = False
    ) -> None: ...

class VrtWriter(VerticalWriter):
    def __init__(self, layers: Iterable[str]) -> None: ...
    def __call__(
        self,
        batch: Batch,
        first_line: int,
        insertions: list[tuple[int, bytes]] | None = None,
        markup: list[tuple[int, bytes]] | None = None,
    ) -> memoryview: ...
