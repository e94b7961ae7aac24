"""Chooses the kernel's writer for an output format."""

from collections.abc import Callable

from ..core.batch import Batch
from .lines import Scanner
from .options import ReadingOptions
from .registry import TOKEN_A_LINE

# Given a tagged batch and the number of its first line. The result is valid until the next call.
Writer = Callable[[Batch, int], bytes | memoryview]


def make_writer(
    format: str | None, input_format: str, reading: ReadingOptions, column: str, scanner: Scanner
) -> Writer:
    if format is None:
        return lambda batch, first_line: b""
    if format == "tagged":
        from .loops.lines import TaggedWriter

        return TaggedWriter(reading.separator.encode())
    if format in TOKEN_A_LINE:
        from .loops.conllu import ConlluWriter, CstsWriter, VerticalWriter

        in_place = format == input_format
        if format == "conllu":
            return ConlluWriter(in_place, column)
        return VerticalWriter(in_place) if format == "vertical" else CstsWriter(in_place)
    from .loops.records import RecordWriter

    documents = scanner.jsonl
    writer = RecordWriter(format == "msgpack", documents is not None, reading.field_prefix.encode())
    if format == "jsonl" and documents is not None:
        return lambda batch, first_line: writer(batch, first_line, documents.openings)
    return writer
