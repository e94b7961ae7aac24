from ...core.memory import Sections
from ..common.vocabulary import Vocabulary

class SpanFinder:
    def __init__(self, sections: Sections, words: Vocabulary) -> None: ...
