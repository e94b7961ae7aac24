from .columns import ColumnScanner, ColumnWriter

class VerticalScanner(ColumnScanner):
    def __init__(
        self, word_column: int, tag_column: int, tabs_only: bool, split_sentences: bool
    ) -> None: ...

class VerticalWriter(ColumnWriter): ...
