from .columns import ColumnScanner, ColumnWriter

class ConlluScanner(ColumnScanner):
    saw_results: bool
    def __init__(self, column: str, lemmas: bool = False) -> None: ...

class ConlluWriter(ColumnWriter):
    def __init__(self, in_place: bool, column: str) -> None: ...
