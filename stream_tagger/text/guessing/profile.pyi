from ...core.memory import Buffer
from .word_lists import WordList

class Profile:
    least_fit: int
    def __init__(self, word_list: WordList, stands_alone: Buffer) -> None: ...
