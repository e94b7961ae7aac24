from ..core.batch import Batch
from ..core.memory import Array
from .lattice import Scorer

class Decoder:
    def __init__(
        self,
        scorer: Scorer,
        search: str,
        margin: int,
        beam: int,
        paths: int = 0,
        confidence: bool = False,
    ) -> None: ...
    def tag(self, batch: Batch, stand_ins: Array) -> None: ...
