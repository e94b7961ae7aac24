from ...core.batch import Batch
from ..xml.findings import Passages

def placed_elements(
    batch: Batch, found: Passages
) -> tuple[list[tuple[int, bytes]], list[tuple[int, bytes]]]: ...
