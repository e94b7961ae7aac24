"""CSV and TSV in which a column has the text as word/TAG."""

import re
from collections.abc import Collection

from ..._errors import InputError
from ...core.batch import Batch
from ...storage.source import HEAD_BYTES
from ..common.base import Chunk, Format, Setup, first_lines
from ..common.routing import Routes
from ..registry import FORMATS
from ..spreadsheets.columns import Columns
from ..spreadsheets.dialect import dialect_of
from ..spreadsheets.tsv import Tsv
from ..spreadsheets.writing import inert
from .base import Found, Opening, Reading, TaggedInput
from .layouts import UPOS
from .records import are_lines
from .slashed import Scanner, layout_of, refuse_other_separators, seem_tagged, tokens_in

_HEADING = re.compile(r"(?i)[^ /]*tagged")  # after any --field-prefix
_ROWS_FOR_HEADINGS = 20


def tagged_table(format: Format, opening: Opening) -> TaggedInput | None:
    head, options, _ = opening
    if isinstance(format, Tsv):
        rows = [line.split("\t") for line in first_lines(head)]
    else:
        rows = [row.cells for row in dialect_of(head).first_rows(head) if row.cells]
    heading_row, column = _tagged_column(rows)
    cells = (row[column].strip() for row in rows[heading_row + 1 :] if column < len(row))
    tokens = tokens_in(_as_written(cell.encode()).decode() for cell in cells)
    is_cut_short, has_heading = len(head) >= HEAD_BYTES, heading_row >= 0
    if is_cut_short:
        del tokens[-1:]
    if not seem_tagged(tokens, options.separator):
        if has_heading:
            refuse_other_separators(tokens)
        if not (has_heading and is_cut_short and not tokens):  # its first cell is out of sight
            return None
    if has_heading:
        options = options.replace(text_field=rows[heading_row][column].strip(), text_column=None)
    elif isinstance(format, Tsv):
        options = options.replace(text_field=None, text_column=column + 1)
    else:
        return None
    return _Table(format.name, options, format.header(head, options), layout_of(tokens, opening))


def starts_with_our_heading(head: bytes) -> bool:
    """Of a file whose name says nothing."""
    return re.match(rb"[^\n]*[,;\t]\w*tagged\n", head) is not None


def _tagged_column(rows: list[list[str]]) -> tuple[int, int]:
    """The row and the column of our heading. Without one, they are -1 and the last."""
    for at, row in enumerate(rows[:_ROWS_FOR_HEADINGS]):
        for column in reversed(range(len(row))):
            if _HEADING.fullmatch(row[column].strip()):
                return at, column
    return -1, max(map(len, rows), default=1) - 1


def _as_written(cell: bytes) -> bytes:
    """Without the mark that keeps a spreadsheet from running it."""
    return cell[1:] if cell.startswith(b"'") and inert(cell[1:]) == cell else cell


class _Cells:
    """A Router that only gathers the texts."""

    language_field: str | None = None

    def __init__(self) -> None:
        self.texts: list[bytes] = []
        self.lines: list[int] = []

    def add_text(
        self, batch: Batch, routes: Routes, text: bytes, language: object, line: int, split: bool
    ) -> None:
        if not routes.models:  # a reader starts again after a fault
            self.texts, self.lines = [], []
        routes.models.append(None)
        self.texts.append(_as_written(text).replace(b"\n", b" "))
        self.lines.append(line)

    def route_tokens(self, routes: Routes, joined: bytes, language: object) -> None:
        raise NotImplementedError


class _Table(TaggedInput):
    def reading(self, fields: Collection[str]) -> Reading:
        cells, scanner = _Cells(), Scanner(self.options.separator, self.layout)
        setup = Setup(self.options, UPOS, header=self.own_header, router=cells)
        reader, columns = FORMATS[self.name].reader(setup), self.own_header
        assert isinstance(columns, Columns)
        own = [name for at, name in enumerate(columns.headings) if at != columns.text]
        has_lines = are_lines(own) if own else columns.text == 1

        def read(batch: Batch, chunk: Chunk, encoding: str) -> Found:
            findings = reader.read(batch, chunk, encoding)
            batch.load(b"".join(text + b"\n" for text in cells.texts[: findings.documents]))
            findings.routes = Routes()
            scanner(batch)
            for row, _, _, cause in batch.faults[:1]:
                raise InputError(cause, chunk.first_line + cells.lines[row])
            return Found(findings, scanner.layers, has_lines)

        return Reading(read, has_documents=True)

    def to_tag_anew(self, opening: Opening) -> Format:
        format = FORMATS[self.name]
        raw, own = format.header(opening.head, opening.options), self.own_header
        if isinstance(raw, Columns) and isinstance(own, Columns) and raw.text == own.text:
            raise InputError("--retag needs a column of raw text; name one with --text-field")
        return format
