from enum import IntEnum

from ..core.memory import Sections

SECTION: str

class Backing(IntEnum):
    UNBACKED = 0
    BY_HEAD = 1
    POSSIBLE = 2
    LIKELY = 3

class Dictionary:
    def __init__(self, sections: Sections) -> None: ...
