from collections.abc import Iterable

from ....core.batch import Batch

class RecordWriter:
    def __init__(
        self,
        binary: bool,
        documents: bool,
        prefix: bytes = b"",
        layers: Iterable[str] = ...,
        alternatives: bool = True,
    ) -> None: ...
    def __call__(
        self,
        batch: Batch,
        first_line: int,
        openings: list[bytes] | None = None,
        models: list[str | None] | None = None,
        shared: dict[str, str | None] | None = None,
    ) -> memoryview: ...
