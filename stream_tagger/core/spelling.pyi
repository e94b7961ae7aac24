from enum import IntEnum
from struct import Struct

from .memory import Sections

SECTION: str
ENTRY: Struct

class Change(IntEnum):
    UNCHANGED = 0
    TWIN = 1
    ACCENTED = 2
    OPTIONAL = 3

class Spelling:
    def __init__(self, sections: Sections) -> None: ...
    def forms(self, word: bytes) -> tuple[bytes, bytes]: ...
    def in_lower_case(self, word: bytes) -> bytes: ...
    def in_capitals(self, word: bytes) -> bytes: ...
