from ...core.batch import Batch
from ...core.memory import Sections
from ..common.vocabulary import Vocabulary
from .windows import Windows

def side_for(character: str) -> int: ...

class Joiner(Windows):
    def __init__(self, words: Vocabulary, sections: Sections | None = None) -> None: ...
    def load(self, batch: Batch) -> None: ...
