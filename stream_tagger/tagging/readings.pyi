from collections.abc import Collection

from ..core.memory import Array

class Readings:
    def __init__(
        self, of_label: Array, of_analysis: Array, is_joint: bool, written: Collection[str]
    ) -> None: ...
