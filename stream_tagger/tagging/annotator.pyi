from ..core.batch import Batch
from .lemmatiser import Lemmatiser
from .readings import Readings

class Annotator:
    def __init__(self, batch: Batch, lemmatiser: Lemmatiser | None) -> None: ...
    def annotate(self, readings: Readings, everything: bool = False) -> None: ...
