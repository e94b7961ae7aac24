"""The cells that tagging adds to a table, and a whole table for records that were none."""

import re
from collections.abc import Callable, Collection, Iterable
from itertools import pairwise

from ..._errors import InputError
from ...core.batch import Batch
from ...storage.encodings import encodable
from ..common.base import MODEL, Findings, Reader, Record, Setup, TableHead, Written
from ..common.json_values import as_json, as_string
from .dialect import Dialect
from .reading import Rows

OTHER_FIELDS = "other_fields"
_FORMULA = re.compile(rb"\s*[=+@-](?!\d+(?:\.\d+)?$)|[\t\r]")  # but no plain number


class AddedCells:
    """A row's last: its file's fields, its model among several, and its text as word/TAG."""

    def __init__(self, setup: Setup) -> None:
        from ..common.loops.lines import TaggedWriter

        self._write = TaggedWriter(setup.options.separator.encode(), setup.layers)
        self._prefix, self._has_models = setup.options.field_prefix, MODEL in setup.fields
        self._last_heading = self._prefix + "tagged"

    def headings(self, own: Collection[str], findings: Findings) -> list[str]:
        ours = [self._prefix + MODEL] * self._has_models + [self._last_heading]
        if self._has_models and ours[0] in own:
            raise _taken_heading(ours[0])
        return [*findings.file_fields_beside(own, ours), *ours]

    def unique_headings(self, own: Collection[str], findings: Findings) -> list[str]:
        """Only a TSV that is tagged in place may repeat the last, as in earlier releases."""
        if self._last_heading in own:
            raise _taken_heading(self._last_heading)
        return self.headings(own, findings)

    def cells(
        self, batch: Batch, first_line: int, findings: Findings, encode: Callable[[str], bytes]
    ) -> list[list[bytes]]:
        """For each record. The tagged text has no tab and no line end."""
        sentences = bytes(self._write(batch, first_line)).split(b"\n")
        bounds = [sentence for sentence, _ in batch.record_starts()] + [batch.sentence_count]
        shared = [encode(value or "") for value in findings.file_fields.values()]
        rows = [[*shared, b" ".join(sentences[first:end])] for first, end in pairwise(bounds)]
        for row, model in zip(rows, findings.routes.models, strict=False):
            row.insert(-1, encode(model or ""))
        return rows


def _taken_heading(name: str) -> InputError:
    return InputError(
        f'the table has its own "{name}" column; keep both with --field-prefix pos_', 1
    )


def inert(cell: bytes) -> bytes:
    """A spreadsheet would run a cell such as =/SYM or -/PUNCT as a formula."""
    return b"'" + cell if _FORMULA.match(cell) else cell


def joined(cells: Iterable[bytes], dialect: Dialect) -> bytes:
    return dialect.delimiter.encode().join(map(dialect.quoted, cells))


def table_writer(
    setup: Setup, reader: Reader, dialect: Dialect
) -> Callable[[Batch, int, Findings], Written]:
    added = AddedCells(setup)

    def write(batch: Batch, first_line: int, findings: Findings) -> Written:
        if reader.has_documents:
            names, rows = _of_records(findings, setup.first_fields)
        else:
            names, rows = _of_lines(batch, first_line, findings)
        # A table's own cells stay as they are, formulas and all.
        own_cell: Callable[[bytes], bytes] = bytes if isinstance(findings, Rows) else inert
        cells = added.cells(batch, first_line, findings, encodable)
        lines = [
            joined([*map(own_cell, map(encodable, row)), *map(inert, last)], dialect) + b"\n"
            for row, last in zip(rows, cells, strict=True)
        ]
        headings = (*names, *added.unique_headings(names, findings))
        head = joined((inert(encodable(name)) for name in headings), dialect) + b"\n"
        return Written(b"".join(lines), table_head=TableHead(head, headings, dialect.delimiter))

    return write


def _of_records(
    findings: Findings, first_fields: tuple[str, ...]
) -> tuple[list[str], list[list[str]]]:
    """Headings come first, so fields that only later records have must share a column."""
    records = findings.records()
    if names := findings.field_names:
        return names, [[_as_cell(record.get(name)) for name in names] for record in records]
    names = list(first_fields or [findings.text_field])
    rows = [[*map(_as_cell, map(record.get, names)), _others(record, names)] for record in records]
    return [*names, OTHER_FIELDS + "_" * (OTHER_FIELDS in names)], rows


def _others(record: Record, names: list[str]) -> str:
    others = {name: value for name, value in record.items() if name not in names}
    return as_json(others) if others else ""


def _as_cell(value: object) -> str:
    if value is None:
        return ""
    return as_json(value) if isinstance(value, dict | list) else as_string(value)


def _of_lines(
    batch: Batch, first_line: int, findings: Findings
) -> tuple[list[str], list[list[str]]]:
    names, rows = ["line"], [[str(first_line + line)] for _, line in batch.record_starts()]
    if findings.file_fields:
        names, rows = ["file", *names], [[batch.input_name, *row] for row in rows]
    return names, rows
