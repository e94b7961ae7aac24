from ..core.memory import Sections

LONGEST_VOTING_SUFFIX: int
CASING_NUMBERS: tuple[int, int, int]

class Lemmatiser:
    def __init__(self, sections: Sections, tag_count: int) -> None: ...

def vote_key(by_head: bool, context: int, suffix: bytes) -> int: ...
def word_case(plain: bytes, lower: bytes) -> int: ...
