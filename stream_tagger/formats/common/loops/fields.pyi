from collections.abc import Iterable

class Fields:
    def __init__(self, names: Iterable[str]) -> None: ...
