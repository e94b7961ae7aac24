from ..corpus.data import Array

class Exchange:
    def __init__(
        self,
        classes: Array,
        open_classes: int,
        followers: tuple[Array, Array],
        predecessors: tuple[Array, Array],
    ) -> None: ...
    def improve(self, first: int = 0) -> int: ...
