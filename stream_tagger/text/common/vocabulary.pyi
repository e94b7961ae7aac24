from enum import IntEnum
from typing import Any

from ...core.memory import Sections
from ...core.spelling import Spelling
from ...core.words import Words

SCRIPT_LIMIT: int
VERB_TAG: int

class Usage(IntEnum):
    ORDINARY = 0
    ABBREVIATION = 1
    TITLE = 2
    BEFORE_NUMBER = 3
    STARTER = 4
    ELISION = 5
    EXTENSION = 6
    AFFIX = 7
    ENCLITIC = 8
    REPORTING = 9
    CONJUNCTION = 10

class Vocabulary:
    spelling: Spelling
    conventions: Any
    def __init__(
        self, sections: Sections, lexicon: Words, known_count: int, conventions: Any
    ) -> None: ...
