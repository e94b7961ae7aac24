from enum import IntEnum

from ...core.words import Words

class Usage(IntEnum):
    ORDINARY = 0
    ABBREVIATION = 1
    TITLE = 2
    BEFORE_NUMBER = 3
    STARTER = 4
    ELISION = 5
    EXTENSION = 6
    AFFIX = 7

class Vocabulary:
    def __init__(
        self, lexicon: Words, known_count: int, usages: dict[str, int], detaches_stops: bool
    ) -> None: ...
