"""CSV as spreadsheets save it, and TSV with quoting. Each row keeps its own bytes."""

from bisect import bisect_right
from codecs import BOM_UTF8
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from ..._errors import InputError
from ...core.batch import Batch
from ...storage.encodings import encodable
from ...storage.source import Source
from ...text.tokeniser import Tokeniser
from ..common.base import (
    FILE_FIELDS,
    MODEL,
    Chunk,
    Findings,
    Reader,
    Setup,
    TableHead,
    Writer,
    Written,
)
from ..common.chunking import Chunker, Cuts
from ..common.options import FormatOptions
from ..common.tagged_text import TaggedText
from .columns import Columns, choose_column, column_title, heading_row
from .dialect import Dialect, dialect_of, has_quoted_cells, row_pattern
from .reading import RowReader, Rows
from .tsv import Tsv
from .writing import AddedCells, inert, joined, table_writer


class Csv(TaggedText):
    name = "csv"
    suffixes = (".csv",)
    vagueness = 3
    has_records = True
    may_have_tags = False
    has_headings = True
    copies_fields = True
    fields = TaggedText.fields | {MODEL, FILE_FIELDS}

    def claims(self, suffix: str | None, head: bytes, options: FormatOptions) -> bool:
        if suffix in Tsv.suffixes:
            is_vertical = options.changed().keys() & {"word_column", "tag_column"}
            return not is_vertical and has_quoted_cells(head) and _has_text(head, options)
        if suffix is not None or not options.text_field:
            return False
        is_json = head.removeprefix(BOM_UTF8).lstrip().startswith(b"{")
        return not is_json and _has_text(head, options)

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        """Only by its headings, since most prose has commas."""
        if len(lines) < 2 or " " in lines[0] or not {",", ";"} & set(lines[0]):
            return False
        head = "\n".join(lines).encode()
        widths = {len(row.cells) for row in dialect_of(head).whole_rows(head)[:10]}
        return len(widths) == 1 and widths != {1} and _has_text(head, options)

    def is_enough(self, head: bytes, options: FormatOptions) -> bool:
        return bool(options.text_field) and _has_text(head, options)

    def header(self, head: bytes, options: FormatOptions) -> Columns:
        return _columns_of(head, options)

    def hint(self, source: Source, options: FormatOptions) -> str | None:
        columns = _columns_of(source.head, options)
        if not columns.passed_over:
            return None
        others = " and ".join(column_title(columns.headings, at) for at in columns.passed_over)
        return (
            f"column {column_title(columns.headings, columns.text)} of {source.shard.label} is "
            f"tagged, since it has more text than {others}; --text-field chooses another"
        )

    def chunks(
        self, source: Source, options: FormatOptions, tokeniser: Tokeniser | None, eager: bool
    ) -> Iterator[Chunk | None]:
        cuts = _RowCuts(options, _columns_of(source.head, options))
        return Chunker(cuts, options).chunks(source.pieces, eager)

    def reader(self, setup: Setup) -> Reader:
        return _CsvReader(setup)

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        if not setup.in_place:
            return table_writer(setup, reader, Dialect())
        added = AddedCells(setup)

        def write_rows(batch: Batch, first_line: int, findings: Findings) -> Written:
            assert isinstance(findings, _QuotedRows)
            return _with_added_cells(batch, first_line, findings, added)

        return write_rows


@lru_cache(1)  # each step in opening a file asks
def _columns_of(head: bytes, options: FormatOptions) -> Columns:
    dialect = dialect_of(head)
    rows = [row for row in dialect.first_rows(head) if not row.is_empty]
    if not rows:
        return Columns(0, (), dialect)
    first = heading_row(rows, options)
    headings, head_lines = (first.cells, first.end) if first else ([], 0)
    under = [row.cells for row in rows if row.line > head_lines]
    is_quoted = head.removeprefix(BOM_UTF8).startswith(b'"') and b'\n"' in head
    if headings and is_quoted and {len(cells) for cells in under} == {len(headings) + 1}:
        headings = ["", *headings]  # R gives its rows' names no heading
    text, others = choose_column(headings, under, options, (first or rows[0]).line)
    names, has_mark = tuple(map(str.strip, headings)), head.startswith(BOM_UTF8)
    width = len(names) or max(Counter(map(len, under)).most_common(1)[0][0], text + 1)
    return Columns(text, names, dialect, head_lines, has_mark, tuple(others), width)


def _has_text(head: bytes, options: FormatOptions) -> bool:
    try:
        return _columns_of(head, options).width > 0
    except InputError:
        return False


class _RowCuts(Cuts):
    """Only the rows before it show whether a line end is inside a quoted cell."""

    def __init__(self, options: FormatOptions, columns: Columns) -> None:
        super().__init__(options)
        self._row = row_pattern(columns.dialect).match
        self._head_lines = columns.head_lines  # all in the first chunk
        self._scanned = 0

    def find(self, held: bytearray, paused: bool) -> int:
        while (self._scanned <= self.target or self._head_lines > 0) and (
            row := self._row(held, self._scanned)
        ):
            if self._head_lines > 0:
                self._head_lines -= held.count(b"\n", self._scanned, row.end())
            self._scanned = row.end()
        if self._head_lines > 0 or not (paused or self._scanned > self.target):
            return 0
        size, self._scanned = self._scanned, 0
        return size

    def endless(self, held: bytearray, limit: int) -> tuple[str, int]:
        cause = (
            f"this row goes on for {limit:,} bytes; is a quote not closed? (see --max-line-bytes)"
        )
        return cause, self._scanned


class _QuotedRows(Rows):
    def __init__(self, columns: Columns) -> None:
        super().__init__(columns)
        self.field_names = columns.names(columns.width)
        self.head: list[tuple[bytes, int]] = []  # each row without its line end, and its width
        self.body: list[tuple[bytes, int | None]] = []  # likewise; None for a record


class _CsvReader(RowReader):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, is_prose=True)
        self._head_lines = 0  # of the chunk in hand
        self._row_ends: list[int] | None = None  # likewise, if a line must be left out

    def read(self, batch: Batch, chunk: Chunk, encoding: str) -> Findings:
        self._head_lines, self._row_ends = self.columns.head_lines - chunk.first_line + 1, None
        return super().read(batch, chunk, encoding)

    def lines_lost_with(self, lines: list[bytes], at: int) -> tuple[int, int]:
        if self._row_ends is None:
            texts = (line.decode("utf-8", "replace") + "\n" for line in lines)
            self._row_ends = [0, *(row.end for row in self.columns.dialect.rows(texts))]
        place = bisect_right(self._row_ends, at)
        return self._row_ends[place - 1], self._row_ends[place]

    def scan(self, batch: Batch, data: bytes) -> Findings:
        batch.load(b"")
        found, lines = _QuotedRows(self.columns), data.splitlines(keepends=True)
        width, headings = self.columns.width, list(self.columns.headings)
        for row in self.columns.dialect.rows(map(bytes.decode, lines)):
            first, cells = row.line - 1, row.cells
            own = b"".join(lines[first : row.end]).removesuffix(b"\n")
            if row.end <= self._head_lines:
                found.head.append((own, len(cells)))
            elif row.fault:
                batch.faults.append((first, first, row.end, row.fault))
            elif row.is_empty:
                found.body.append((own, len(cells)))
            elif len(cells) < width or any(map(str.strip, cells[width:])):
                batch.faults.append((first, first, row.end, _misfit(len(cells), width, headings)))
            elif not (
                headings and cells[0].strip() == headings[0] and _stripped(cells) == headings
            ):
                spare = len(cells) - width
                found.body.append(
                    (own.rsplit(self.columns.dialect.delimiter.encode(), spare)[0], None)
                )
                self.add_row(batch, found, cells[:width], first)
        return found


def _stripped(cells: list[str]) -> list[str]:
    return [cell.strip() for cell in cells]


def _misfit(count: int, width: int, headings: list[str]) -> str:
    others = "the headings" if headings else "the first rows"
    return f"the row has {count} column{'s' * (count > 1)}, and {others} {width}"


def _with_added_cells(
    batch: Batch, first_line: int, found: _QuotedRows, added: AddedCells
) -> Written:
    columns, dialect = found.columns, found.columns.dialect
    delimiter, names = dialect.delimiter.encode(), added.unique_headings(columns.headings, found)
    cells = iter(added.cells(batch, first_line, found, encodable))

    def extended(row: bytes, width: int | None) -> bytes:
        if width is None:
            return b"%b%b%b\n" % (row, delimiter, joined(map(inert, next(cells)), dialect))
        return row + delimiter * len(names) * (width == columns.width > 1) + b"\n"

    head = [extended(*row) for row in found.head]
    if head:
        ours = joined((inert(encodable(name)) for name in names), dialect)
        head[-1] = b"%b%b%b\n" % (found.head[-1][0], delimiter, ours)
    opening = BOM_UTF8 * columns.has_mark + b"".join(head)
    table_head = TableHead(opening, tuple(found.field_names or ()), dialect.delimiter)
    body = b"".join([extended(*row) for row in found.body])
    return Written(body, table_head=table_head if columns.width else None)
