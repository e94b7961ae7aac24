from ..core.batch import Batch
from ..core.memory import Array

TOTAL_NAMES: tuple[str, ...]
TABLE_NAMES: tuple[str, ...]

class Counter:
    def count(self, batch: Batch, views: Array, details: bool) -> bytes: ...
    def commonest_unknown(self, limit: int) -> dict[str, int]: ...
