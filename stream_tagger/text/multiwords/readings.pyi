from collections.abc import Iterable, Sequence
from enum import IntEnum

from ...core.weights import Weights
from ..common.vocabulary import Vocabulary

FEATURES: int
EVIDENCE_COLUMNS: int
NEW_WHOLE_KEY: int
HABIT_KEYS: dict[int, int]

class Side(IntEnum):
    PREFIX = 0
    SUFFIX = 1
    TOKEN = 2

class Evidence(IntEnum):
    AS_WORD = 0
    AS_STEM = 1
    AS_WHOLE_TOKEN = 2
    AS_MULTIWORD = 3
    TAG = 4
    LONGER_WORD = 5
    HABIT = 6

class Habit(IntEnum):
    NEW_TOKEN = 0
    NEVER = 1
    SOMETIMES = 2
    MOSTLY = 3
    ALWAYS = 4
    HABITS = 8

def reading_key(token_hash: int, words_hash: int) -> int: ...

class Readings:
    def __init__(
        self, words: Vocabulary, rules: Iterable[Sequence[int | str]], evidence: Weights
    ) -> None: ...
    def examples(self, tokens: list[bytes], answers: list[bytes]) -> tuple[bytes, bytes, bytes]: ...
