from ...core.batch import Batch

class ColumnScanner:
    def __call__(self, batch: Batch) -> None: ...

class ConlluScanner(ColumnScanner):
    saw_results: bool
    def __init__(self, column: str, lemmas: bool = False) -> None: ...

class VerticalScanner(ColumnScanner):
    def __init__(
        self, word_column: int, tag_column: int, tabs_only: bool, split_sentences: bool
    ) -> None: ...

class CstsScanner(ColumnScanner): ...
