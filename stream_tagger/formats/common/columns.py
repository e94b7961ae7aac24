"""What the formats with a token a line share.

Tagging in place takes out what an earlier tagging added beside its tags, which would now be wrong.
Only what has the very shape that we write goes.
"""

from collections.abc import Callable

from ...core.batch import Batch
from .base import Findings, PlainWriter, Reader
from .lines import ScannerReader

SKIPPED = b"\xff"  # stands in for a line that is left out, where a blank one would end a sentence
CONFIDENCE_PATTERN = rb"[01]\.\d{4}"


class ColumnReader(ScannerReader):
    left_out = SKIPPED


def without_skipped_lines(
    write: Callable[[Batch, int], bytes | memoryview], reader: Reader
) -> PlainWriter:
    """A writer that works in place copies them along with the rest of its input."""
    copies_input = isinstance(reader, ColumnReader) and reader.setup.in_place

    def write_the_rest(batch: Batch, first_line: int, findings: Findings) -> bytes | memoryview:
        output = write(batch, first_line)
        if copies_input and findings.is_altered:
            return bytes(output).replace(SKIPPED + b"\n", b"")
        return output

    return write_the_rest
