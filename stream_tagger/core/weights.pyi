from .memory import Array, Sections

class Weights:
    def __init__(self, sections: Sections, name: str, columns: int) -> None: ...

def place(
    keys: Array, columns: Array, values: Array, bounds: Array, buckets: int, starts: int, width: int
) -> tuple[bytes, bytes] | None: ...
