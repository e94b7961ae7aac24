"""Reads word lists and other small tables, from wherever and however a shard may be stored."""

from collections.abc import Iterator

from .._errors import InputError, StreamTaggerError
from ..storage.encodings import problem_in, without_marks
from ..storage.shards import find_shards, printable
from ..storage.source import HEAD_BYTES
from .common.record_fields import distinct_names
from .registry import ReadingOptions
from .spreadsheets.columns import first_full_row
from .spreadsheets.dialect import Row as Row
from .spreadsheets.dialect import dialect_of
from .stream import ShardStream
from .tokens import Tokens


def table_lines(path: str) -> Iterator[tuple[int, str]]:
    """The numbered lines, without blank ones."""
    return ((number, line) for number, line in text_lines(path) if line)


def text_lines(path: str) -> Iterator[tuple[int, str]]:
    """Numbered and stripped, each as soon as it arrives."""
    return ((number, line.strip().decode()) for number, line in _lines(path))


def _lines(path: str) -> Iterator[tuple[int, bytes]]:
    shards = find_shards([path])
    if len(shards) != 1:
        raise StreamTaggerError(f"{path}: one file is needed here")
    try:
        with ShardStream(shards[0], ReadingOptions(input_format=Tokens.name)) as stream:
            for chunk in filter(None, stream.chunks(eager=True)):
                lines = without_marks(chunk.data).splitlines(keepends=True)
                for number, line in enumerate(lines, chunk.first_line):
                    if problem_in(line, stream.encoding):
                        raise InputError("this is not UTF-8 text; save the file as UTF-8", number)
                    yield number, line
    except InputError as error:
        raise StreamTaggerError(error.in_file(shards[0].label)) from error


def headed_rows(path: str) -> tuple[list[str], list[Row]]:
    """Of a CSV or a TSV: a name for each column, and the rows under them, all stripped and as wide.

    A column that has neither a heading nor a value is left out.
    """
    lines = [line for _, line in _lines(path)]
    dialect = dialect_of(b"".join(lines)[:HEAD_BYTES])
    rows = list(dialect.rows(map(bytes.decode, lines)))
    if dialect.delimiter == "\t" and any(row.fault for row in rows):  # so its quotes are text
        rows = [Row(at, at, line.decode().split("\t")) for at, line in enumerate(lines, 1)]
    rows = [row._replace(cells=list(map(str.strip, row.cells))) for row in rows if not row.is_empty]
    first = first_full_row(rows[:100]) or next(iter(rows), None)
    for row in rows:
        if row.fault:
            raise StreamTaggerError(f"{printable(path)}:{row.line}: {row.fault}")
    if first is None or len(first.cells) < 2:
        raise StreamTaggerError(
            f"{printable(path)}:{first.line if first else 1}: expected headings with commas, "
            "semicolons or tabs between, as in file,author,year"
        )
    width, under = len(first.cells), [row for row in rows if row.line > first.line]
    for row in under:
        if any(row.cells[width:]):
            raise StreamTaggerError(
                f"{printable(path)}:{row.line}: the row has {len(row.cells)} columns, and the "
                f"headings {width}"
            )
        row.cells.extend([""] * (width - len(row.cells)))
    used = [at for at in range(width) if first.cells[at] or any(row.cells[at] for row in under)]
    names = distinct_names(first.cells)
    kept = [row._replace(cells=[row.cells[at] for at in used]) for row in under]
    return [names[at] for at in used], kept
