"""What the readers of tables share: each row is a record."""

from ...core.batch import Batch
from ..common.base import Findings, Record, Setup
from ..common.lines import LineReader, text_adder
from .columns import Columns


class Rows(Findings):
    def __init__(self, columns: Columns) -> None:
        super().__init__(columns.names(columns.text + 1)[columns.text])
        self.columns = columns
        self.field_names = columns.names(0) or None
        self.rows: list[list[str]] = []  # the cells of those that are records

    @property
    def documents(self) -> int:
        return len(self.rows)

    def records(self) -> list[Record]:
        names = self.columns.names(max(map(len, self.rows), default=0))
        return [dict(zip(names, cells, strict=False)) for cells in self.rows]


class RowReader(LineReader):
    has_documents = True
    may_vary = True

    def __init__(self, setup: Setup, is_prose: bool) -> None:
        super().__init__(setup)
        self.is_prose = is_prose
        self.columns = setup.header if isinstance(setup.header, Columns) else Columns(0, ())
        self._add_text = text_adder(setup)
        field = setup.router and setup.router.language_field
        self._language_column = self.columns.named(field) if field else None

    def add_row(self, batch: Batch, found: Rows, cells: list[str], line: int) -> None:
        found.rows.append(cells)
        text, at = cells[self.columns.text].encode(), self._language_column
        language = cells[at] if at is not None and at < len(cells) else None
        self._add_text(batch, found.routes, text, language, line, self.is_prose)
