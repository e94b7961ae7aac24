"""Reads a chunk of a table's rows. No row is ever left out, so a bad one is read as empty."""

from collections.abc import Collection
from contextlib import suppress

import pyarrow as pa

from ..._errors import InputError
from ...core.batch import Batch
from ...model.tagsets import BATCH_LAYERS
from ..common.base import Chunk, Findings, Reader, Record, Repair, Setup
from ..common.long_lines import complaint
from ..common.record_fields import (
    BETWEEN_PARAGRAPHS,
    LISTS_SEEN,
    NOT_TOKENS,
    RecordFields,
    are_paragraphs,
)
from .arrow import texts
from .arrow.paths import column_at
from .chunks import rows_of
from .file.footers import type_named_in
from .file.schemas import annotation_of

_NOT_UTF8 = "the text is not valid UTF-8"


class TableFindings(Findings):
    def __init__(self, table: pa.Table, declared: pa.Schema, text_field: str) -> None:
        super().__init__(text_field)
        self.table = table
        self.field_names = table.column_names
        self.declared = declared  # its columns, as an output is to have them

    @property
    def documents(self) -> int:
        return int(self.table.num_rows)

    def records(self) -> list[Record]:
        return _as_records(self.table)

    def describing_records(self) -> list[Record]:
        return self._records_of(set(self.table.column_names) - {self.text_field})

    def records_with(self, paths: Collection[str]) -> list[Record]:
        names = self.table.column_names
        return self._records_of(
            {name for name in names for path in paths if f"{path}.".startswith(f"{name}.")}
        )

    def _records_of(self, wanted: set[str]) -> list[Record]:
        names = [name for name in self.table.column_names if name in wanted]
        columns = {name: _as_values(self.table[name]) for name in names}
        rows = range(self.table.num_rows)
        return [{name: values[row] for name, values in columns.items()} for row in rows]

    def line_count(self, chunk: Chunk) -> int:
        return self.documents


class TableReader(Reader):
    has_documents = True
    is_prose = True

    def __init__(self, setup: Setup) -> None:
        self._setup, self._options = setup, setup.options
        self._fields = RecordFields(setup)

    def read(self, batch: Batch, chunk: Chunk, encoding: str) -> Findings:
        table, declared, warning = rows_of(chunk)
        found = TableFindings(table, declared, self._fields.text_field(table.column_names))
        column = self._text_column(table, found.text_field)
        found.null_texts = column.null_count
        column, found.repairs = self._repaired(column, chunk.first_line)
        if column.type == texts.TOKEN_LISTS and self._options.list_items == "paragraphs":
            column = texts.as_paragraphs(column, BETWEEN_PARAGRAPHS)
        if column.type == texts.TEXTS and not self._setup.reads_raw_text:
            raise InputError('the table needs "tokens" and "tags", as lists of equal length')
        if router := self._setup.router:
            languages = _languages(table, router.language_field)
            texts.add_routed_rows(batch, column, router, found.routes, languages)
        else:
            texts.add_rows(batch, column, self._setup.tokeniser)
        if column.type == texts.TOKEN_LISTS:
            warning = NOT_TOKENS if self._seem_to_be_paragraphs(column) else warning
            for layer, lists in self._fields.gold(self._layers(table, column)).items():
                texts.add_gold(batch, layer, lists)
        found.warning = (_lost_in_text(declared) if self._setup.copies_fields else None) or warning
        return found

    def _text_column(self, table: pa.Table, text_field: str) -> pa.Array:
        names = table.column_names
        column = column_at(table, text_field)
        is_raw = column is not None and not hasattr(column.type, "value_field")
        if not self._setup.reads_raw_text and is_raw and self._fields.tokens in names:
            column = column_at(table, self._fields.tokens)  # only these can have gold
        if column is None:
            raise InputError(f"{self._fields.no_text('column')}; there are {', '.join(names[:30])}")
        if (normalised := texts.normalised(column)) is None:
            raise InputError(
                f'column "{text_field}" is of type {column.type}, '
                "and neither strings nor lists of them"
            )
        return normalised

    def _repaired(self, column: pa.Array, first_row: int) -> tuple[pa.Array, list[Repair]]:
        limit = self._options.max_line_bytes
        if column.nbytes <= limit and texts.is_text(column):
            return column, []
        rows, repairs = column.to_pylist(), []
        for at, row in enumerate(rows):
            items = [item or b"" for item in (row if isinstance(row, list) else [row])]
            mended = [item.decode("utf-8", "replace").encode() for item in items]
            size = sum(map(len, items))
            cause = complaint(limit) if size > limit else _NOT_UTF8 if mended != items else None
            if cause and self._options.on_error == "fail":
                raise InputError(f"{cause}; --on-error skip would go on", first_row + at)
            if cause == _NOT_UTF8 and self._options.on_error == "replace":
                rows[at] = mended if isinstance(row, list) else mended[0]
                repairs.append(Repair(first_row + at, cause, "replaced"))
            elif cause:
                rows[at] = None
                repairs.append(Repair(first_row + at, cause, "skipped", size=size))
        return pa.array(rows, column.type), repairs

    def _seem_to_be_paragraphs(self, lists: pa.Array) -> bool:
        items = texts.items_of(lists[:LISTS_SEEN])[:1000].cast(pa.large_string()).to_pylist()
        return not self._options.list_items and are_paragraphs(items)

    def _layers(self, table: pa.Table, tokens: pa.Array) -> dict[str, pa.Array]:
        """The columns that have a string for each token."""
        layers, lengths = {}, texts.lengths_of(tokens)
        for layer in BATCH_LAYERS:
            column = column_at(table, self._options.field_prefix + layer)
            lists = None if column is None else texts.normalised(column)
            if (
                lists is not None
                and lists.type == texts.TOKEN_LISTS
                and (texts.lengths_of(lists).equals(lengths) and texts.is_text(lists))
            ):
                layers[layer] = lists
        return layers


def _languages(table: pa.Table, field: str | None) -> list[object]:
    """For each row."""
    if field is None:
        return [None] * int(table.num_rows)
    if (column := column_at(table, field)) is None:
        names = ", ".join(table.column_names[:30])
        raise InputError(f'no column "{field}" (see --language-field); there are {names}')
    if (strings := texts.normalised(column)) is None:
        raise InputError(f'column "{field}" is of type {column.type}, which names no language')
    return list(strings.to_pylist())


def _lost_in_text(declared: pa.Schema) -> str | None:
    """A warning of the last column whose type text cannot hold."""
    for field in reversed(list(declared)):
        if annotation := annotation_of(field):
            return (
                f'column "{field.name}" holds {type_named_in(annotation)}, '
                "which only Parquet output keeps as such"
            )
    return None


def _as_records(table: pa.Table) -> list[Record]:
    try:
        return list(table.to_pylist())
    except MemoryError:
        raise
    except (ValueError, OverflowError, pa.ArrowException) as error:
        raise InputError(f"a column cannot be written as text ({error}); write Parquet") from error


def _as_values(column: pa.ChunkedArray) -> list[object]:
    """Arrow can spell some that Python cannot hold, such as dates past the year 9999."""
    for convert in (column.to_pylist, lambda: column.cast(pa.string()).to_pylist()):
        with suppress(ValueError, OverflowError, pa.ArrowNotImplementedError):
            return list(convert())
    return [None] * len(column)
