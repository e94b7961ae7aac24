"""Rows of tab-separated columns, without quoting. The tagged text is added last."""

import re

from ..._errors import InputError
from ...core.batch import Batch
from ...storage.encodings import encodable
from ..common.base import (
    FILE_FIELDS,
    MODEL,
    Findings,
    Reader,
    Setup,
    TableHead,
    Writer,
    Written,
    first_lines,
)
from ..common.options import FormatOptions
from ..common.tagged_text import TaggedText
from ..vertical.format import Vertical
from .columns import TEXT_HEADING, Columns, text_columns
from .dialect import Dialect
from .reading import RowReader, Rows
from .writing import AddedCells, table_writer

_HEADING = re.compile(r"[\w .()/#-]{0,40}(?<!\.)")
_ID_HEADING = re.compile(r"(?i)(?:\w+_)?id")
_CSV_ROW = re.compile(r"[^\s,;]+[,;]\S[^\t]*")
_AS_QUOTED = "give --input-format csv, which takes tabs too"
_GROUP_OF_ROWS = re.compile(rb"\S *\n[^\n]+\n\n")


class Tsv(TaggedText):
    name = "tsv"
    suffixes = (".tsv",)
    vagueness = 1
    has_records = True
    fields = TaggedText.fields | {MODEL, FILE_FIELDS}
    has_headings = True

    def claims(self, suffix: str | None, head: bytes, options: FormatOptions) -> bool:
        if options.text_column:
            return suffix in (None, ".txt", *Vertical.suffixes)
        if suffix not in self.suffixes or options.changed().keys() & {"word_column", "tag_column"}:
            return False
        rows = _rows(first_lines(head))
        if not rows or options.text_field in rows[0]:
            return bool(rows)
        # Vertical text may have a column of notes, but it has blank lines after groups of rows.
        is_grouped = len(_GROUP_OF_ROWS.findall(head)) > 1
        return bool(text_columns(rows) or _headed_columns(rows[0])) and not is_grouped

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        return all("\t" in line for line in lines) and bool(text_columns(_rows(lines)))

    def header(self, head: bytes, options: FormatOptions) -> Columns:
        rows = _rows(first_lines(head))
        if not rows:
            return Columns(0, ())
        if len(rows) > 1 and all(len(row) == 1 and _CSV_ROW.fullmatch(row[0]) for row in rows):
            raise InputError(
                "commas or semicolons separate the columns; give --input-format csv", 1
            )
        first = tuple(cell.strip() for cell in rows[0])
        if options.text_field:
            if options.text_field not in first:
                raise InputError(
                    f'no column is headed "{options.text_field}" (see --text-field)', 1
                )
            return Columns(first.index(options.text_field), first)
        found = [options.text_column - 1] if options.text_column else text_columns(rows)
        if len(found) != 1:
            found = _headed_columns(rows[0]) or found
        if not found and len(first) <= 2:
            found = [len(first) - 1]
        if len(found) != 1:
            numbers = " and ".join(str(column + 1) for column in found)
            cause = f"columns {numbers} hold text" if found else "no column plainly holds text"
            raise InputError(f"{cause}; choose one with --text-column", 1)
        [text] = found
        return Columns(text, first if _are_headings(first, text) else ())

    def reader(self, setup: Setup) -> Reader:
        return _TsvReader(setup, setup.options.split_sentences)

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        write_table = table_writer(setup, reader, Dialect("\t"))
        added = AddedCells(setup)
        own_headings = setup.header.headings if isinstance(setup.header, Columns) else ()

        def write_rows(batch: Batch, first_line: int, findings: Findings) -> bytes | Written:
            if isinstance(findings, _Rows):
                return _with_added_cells(batch, first_line, findings, added, own_headings)
            if isinstance(findings, Rows) or findings.file_fields:
                return write_table(batch, first_line, findings)
            cells = added.cells(batch, first_line, findings, _in_one_cell)
            starts = zip(batch.record_starts(), cells, strict=True)
            return b"".join(
                b"%d\t%b\n" % (first_line + at, b"\t".join(own)) for (_, at), own in starts
            )

        return write_rows


def _with_added_cells(
    batch: Batch, first_line: int, found: "_Rows", added: AddedCells, headings: tuple[str, ...]
) -> Written:
    names = added.headings(headings, found)
    heading = b"\t".join(map(_in_one_cell, names))
    lines = (line for _, line in batch.record_starts())
    cells = dict(zip(lines, added.cells(batch, first_line, found, _in_one_cell), strict=True))
    rows: list[bytes] = []
    head_size = 0
    for at, row in enumerate(found.lines):
        if row.strip():
            row += b"\t" + (b"\t".join(cells[at]) if at in cells else heading)
            if first_line == 1 and at not in cells and not any(map(bytes.strip, rows)):
                head_size = at + 1
        rows.append(row + b"\n")
    head = TableHead(b"".join(rows[:head_size]), headings, "\t") if any(found.lines) else None
    return Written(b"".join(rows[head_size:]), table_head=head)


def _in_one_cell(value: str) -> bytes:
    return encodable(re.sub(r"[\t\r\n]", " ", value))


def _rows(lines: list[str]) -> list[list[str]]:
    return [line.split("\t") for line in lines if not re.match(r"<.*>\s*$|# |%%", line)]


def _headed_columns(first_row: list[str]) -> list[int]:
    """Those whose heading says text. The word "text" with its tag is no heading."""
    headings = [cell.strip() for cell in first_row]
    if len(headings) < 2 or not all(re.fullmatch(r"\w*[a-z]\w*|ID", name) for name in headings):
        return []
    return [at for at, name in enumerate(headings) if TEXT_HEADING.fullmatch(name)]


def _are_headings(first_row: tuple[str, ...], text: int) -> bool:
    names = [cell.strip('"') for cell in first_row]
    if text >= len(names) or " " in names[text] or not all(map(_HEADING.fullmatch, names)):
        return False
    return bool(TEXT_HEADING.fullmatch(names[text]) or _ID_HEADING.fullmatch(names[0]))


class _Rows(Rows):
    """Of a table without quoting, in which each is a line."""

    def __init__(self, columns: Columns, lines: list[bytes]) -> None:
        super().__init__(columns)
        self.lines = lines


class _TsvReader(RowReader):
    def scan(self, batch: Batch, data: bytes) -> Findings:
        batch.load(b"")
        found = _Rows(self.columns, data.splitlines())
        text, headings = self.columns.text, list(self.columns.headings)
        for number, line in enumerate(found.lines):
            cells = line.decode().split("\t")
            if not line.strip() or (headings and list(map(str.strip, cells)) == headings):
                continue
            if headings and len(cells) != len(headings):
                cause = (
                    f"the row has {len(cells)} columns, and the headings {len(headings)} "
                    f"(if cells are quoted, {_AS_QUOTED})"
                )
                batch.faults.append((number, number, number + 1, cause))
            elif text >= len(cells):
                cause = f"the row has no column {text + 1}, in which the text should be"
                batch.faults.append((number, number, number + 1, cause))
            else:
                if cells[text][:1] == cells[text][-1:] == '"' and '""' in cells[text][1:-1]:
                    found.warning = (
                        f"its quotes are read as text; if they enclose cells, {_AS_QUOTED}"
                    )
                self.add_row(batch, found, cells, number)
        return found
