from collections.abc import Iterable

from .batch import Batch

class Excerpt:
    def __init__(self, whole: Batch, part: Batch, chosen: bytes) -> None: ...
    def bring_back(self) -> None: ...

def open_results(
    batch: Batch, layers: Iterable[str], attested: bool, confidence: bool, paths: int
) -> None: ...
