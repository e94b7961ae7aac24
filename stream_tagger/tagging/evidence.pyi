from collections.abc import Sequence

from ..core.memory import Array, Sections
from .features import FeatureExtractor

EVIDENCE_NUMBERS: dict[str, int]
CANDIDATE_LIMIT: int
BACKING_COUNT: int
GUESS_TABLES: tuple[tuple[int, int], tuple[int, int]]

class EvidenceFinder:
    def __init__(self, sections: Sections, extractor: FeatureExtractor, tag_count: int) -> None: ...
    def examine(
        self,
        words: list[bytes],
        classes: Array | None = None,
        seen: Sequence[tuple[bytes, bool]] | None = None,
        hidden: bytes | None = None,
    ) -> tuple[bytes, bytes, bytes, bytes]: ...

def stems_of(lower_word: bytes) -> list[int]: ...
