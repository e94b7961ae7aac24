"""CSV and TSV in which a column has the text as word/TAG."""

import re
from collections.abc import Collection

from ..._errors import InputError
from ...core.batch import Batch
from ...storage.source import HEAD_BYTES
from ..common.base import Chunk, Format, Repair, Setup, first_lines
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

_Rows = list[list[str]]


def tagged_table(format: Format, opening: Opening) -> TaggedInput | None:
    head = opening.head
    if isinstance(format, Tsv):
        rows = [line.split("\t") for line in first_lines(head)]
        return _under_our_heading(format, rows, opening) or _in_last_column(format, rows, opening)
    rows = [row.cells for row in dialect_of(head).first_rows(head) if row.cells]
    return _under_our_heading(format, rows, opening)


def _under_our_heading(format: Format, rows: _Rows, opening: Opening) -> TaggedInput | None:
    if not (place := _place_of_our_heading(rows)):
        return None
    row, column = place
    headings, under = rows[row], rows[row + 1 :]
    heading = headings[column].strip()
    if under and len(under[0]) == len(headings) + 1 and under[0][-1].strip():
        column += 1  # R gives its rows' names no heading
    tokens = _tokens_under(column, under, opening.head)
    is_out_of_sight = len(opening.head) >= HEAD_BYTES and not tokens
    if not (seem_tagged(tokens, opening.options.separator) or is_out_of_sight):
        refuse_other_separators(tokens)
        return None
    options = opening.options.replace(text_field=heading, text_column=None)
    columns = format.header(opening.head, options)
    assert isinstance(columns, Columns)
    # A TSV that was tagged twice has the heading twice, and the later tags count.
    namesakes = (at for at, name in enumerate(columns.headings) if name == heading)
    columns = columns._replace(text=max(namesakes, default=columns.text))
    return _Table(format.name, options, columns, layout_of(tokens, opening))


def _in_last_column(format: Format, rows: _Rows, opening: Opening) -> TaggedInput | None:
    width, separator = max(map(len, rows), default=1), opening.options.separator
    tokens = _tokens_under(width - 1, rows, opening.head)
    labels = sum(_ends_with_a_label(row, separator) for row in rows)
    if not seem_tagged(tokens, separator) or (2 * labels > len(rows) and not opening.naming.given):
        return None
    options = opening.options.replace(text_field=None, text_column=width)
    columns = format.header(opening.head, options)
    return _Table(format.name, options, columns, layout_of(tokens, opening))


def _ends_with_a_label(row: list[str], separator: str) -> bool:
    """Such as 12/03/2020 or news/UK, which is one token, and yet not the row's text."""
    *others, last = map(str.strip, row)
    if " " in last or last.partition(separator)[0] in others:
        return False
    return any(" " in cell or len(cell) > len(last) for cell in others)


def starts_with_our_heading(head: bytes) -> bool:
    """Of a file whose name says nothing."""
    return re.match(rb"[^\n]*[,;\t]\w*tagged\n", head) is not None


def _place_of_our_heading(rows: _Rows) -> tuple[int, int] | None:
    """Its row and its column."""
    for at, row in enumerate(rows[:_ROWS_FOR_HEADINGS]):
        for column in reversed(range(len(row))):
            if _HEADING.fullmatch(row[column].strip()):
                return at, column
    return None


def _tokens_under(column: int, rows: _Rows, head: bytes) -> list[str]:
    """The first ones, but none that the head's end may have cut short."""
    cells = (row[column].strip() for row in rows if column < len(row))
    tokens = tokens_in(_as_written(cell.encode()).decode() for cell in cells)
    return tokens[:-1] if len(head) >= HEAD_BYTES else tokens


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


def _scan(batch: Batch, texts: list[bytes], scanner: Scanner) -> list[tuple[int, str]]:
    """Gives the number of each text that is malformed, and the cause."""
    batch.load(b"".join(text + b"\n" for text in texts))
    scanner(batch)
    return [(row, cause) for row, _, _, cause in batch.faults]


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
            findings.routes = Routes()
            texts = cells.texts[: findings.documents]
            while faults := _scan(batch, texts, scanner):
                for row, cause in faults:
                    line = chunk.first_line + cells.lines[row]
                    if self.options.on_error == "fail":
                        raise InputError(f"{cause}; --on-error skip would go on", line)
                    findings.repairs.append(Repair(line, cause, "skipped", size=len(texts[row])))
                    texts[row] = b""
            return Found(findings, scanner.layers, has_lines)

        return Reading(read, has_documents=True)

    def to_tag_anew(self, opening: Opening) -> Format:
        format = FORMATS[self.name]
        raw, own = format.header(opening.head, opening.options), self.own_header
        if isinstance(raw, Columns) and isinstance(own, Columns) and raw.text == own.text:
            raise InputError("--retag needs a column of raw text; name one with --text-field")
        return format
