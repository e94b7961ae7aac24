from ..core.batch import Batch
from ..core.spelling import Spelling
from ..core.words import Words
from .lemmatiser import Lemmatiser
from .readings import Readings

class Annotator:
    def __init__(
        self,
        batch: Batch,
        lemmatiser: Lemmatiser | None,
        lexicon: Words | None = None,
        known_count: int = 0,
        spelling: Spelling | None = None,
    ) -> None: ...
    def annotate(self, readings: Readings, everything: bool = False) -> None: ...
