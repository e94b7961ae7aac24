from ..core.batch import Batch
from ..core.memory import Sections
from .common.vocabulary import Vocabulary
from .listed.forms import ListedForms

NEWLINES: dict[str, int]

class Tokeniser:
    words: Vocabulary
    def __init__(
        self,
        sections: Sections,
        words: Vocabulary,
        newlines: str = "auto",
        join_hyphens: bool = False,
        forms: ListedForms | None = None,
    ) -> None: ...
    def scan_lines(self, batch: Batch) -> None: ...
    def scan_prose(self, batch: Batch) -> None: ...
    def ends_block(self, line: bytes, following: bytes) -> bool: ...
    def add_document(self, batch: Batch, text: bytes, line: int, split: bool) -> int: ...
