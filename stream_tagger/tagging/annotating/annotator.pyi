from ...core.batch import Batch
from ...core.memory import Sections
from ..readings import Readings
from .lemmatiser import Lemmatiser

class Annotator:
    def __init__(
        self,
        batch: Batch,
        lemmatiser: Lemmatiser | None,
        sections: Sections | None = None,
        known_count: int = 0,
    ) -> None: ...
    def annotate(self, readings: Readings, everything: bool = False) -> None: ...
