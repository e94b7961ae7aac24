from ...core.layers import Layer

class ChunkCounter:
    def __init__(self, is_escaped: bool) -> None: ...
    def __call__(
        self, layers: list[Layer | None], bounds: list[int], groups: list[int]
    ) -> bytes: ...
