"""CSV and TSV whose last column has the text as word/TAG."""

from collections.abc import Collection
from dataclasses import replace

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

_HEADING = "tagged"  # after any --field-prefix


def tagged_table(format: Format, opening: Opening) -> TaggedInput | None:
    head, options, _ = opening
    if isinstance(format, Tsv):
        rows = [line.split("\t") for line in first_lines(head)]
    else:
        rows = [row.cells for row in dialect_of(head).first_rows(head) if row.cells]
    width = max(map(len, rows), default=0)
    cells = [row[-1].strip() for row in rows if len(row) == width]
    at = next((at for at, cell in enumerate(cells) if _is_our_heading(cell)), -1)
    tokens = tokens_in(_as_written(cell.encode()).decode() for cell in cells[at + 1 :])
    if len(head) >= HEAD_BYTES:
        del tokens[-1:]  # it may be cut short
    is_out_of_sight = at >= 0 and not tokens and len(head) >= HEAD_BYTES
    if not (seem_tagged(tokens, options.separator) and (at >= 0 or isinstance(format, Tsv))):
        if at >= 0:
            refuse_other_separators(tokens)
        if not is_out_of_sight:
            return None
    field, column = (cells[at], None) if at >= 0 else (None, width)
    options = replace(options, text_field=field, text_column=column)
    return _Table(format.name, options, format.header(head, options), layout_of(tokens, opening))


def _is_our_heading(cell: str) -> bool:
    return cell.endswith(_HEADING) and not {" ", "/"} & set(cell)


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
        own = columns.headings[:-1]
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
