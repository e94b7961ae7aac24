from ..core.batch import Batch
from .lattice import Scorer
from .readings import Readings

class Decoder:
    def __init__(
        self,
        scorer: Scorer,
        search: str,
        margin: int,
        beam: int,
        paths: int = 0,
        confidence: bool = False,
        temperature: float = 1.0,
    ) -> None: ...
    def tag(self, batch: Batch, readings: Readings) -> None: ...
