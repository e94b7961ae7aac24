from ..core.batch import Batch
from ..core.memory import Array
from .tokeniser import Tokeniser

class GivenTokens:
    def __init__(self, tokeniser: Tokeniser) -> None: ...
    def add(
        self, batch: Batch, tokens: list[str], spaces: Array, starts: Array | None = None
    ) -> None: ...
