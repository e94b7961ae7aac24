"""Where a batch's paragraphs start."""

from ...core.batch import Batch
from .base import Findings, Reader, Setup
from .loops.paragraphs import breaks_in_lines, breaks_in_records


def paragraphs_in(
    batch: Batch, first_line: int, setup: Setup, reader: Reader, findings: Findings
) -> list[int]:
    """The first sentence of each. It is the count of sentences, if that is in a later chunk."""
    if findings.outline:
        return findings.outline.paragraphs
    is_prose = reader.is_prose
    is_by_line = reader.has_lines_as_paragraphs or setup.options.newlines == "break"
    newlines = 1 if is_prose and is_by_line else 2
    if reader.has_documents:
        return breaks_in_records(batch, newlines) if is_prose else []
    if not reader.has_raw_lines:
        return list(batch.paragraph_starts.numbers())
    breaks = breaks_in_lines(batch, newlines, findings.starts_in_line, findings.ends_in_line)
    return [0] * (is_prose and findings.starts_file(first_line)) + breaks
