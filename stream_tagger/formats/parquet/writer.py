"""Writes a tagged batch as a row group: the input's own columns, and then ours."""

import pickle
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import pyarrow as pa

from ..._errors import InputError
from ...core.batch import Batch
from ..common.base import MODEL, FileFields, Findings, Reader, Setup
from ..common.documents import fields_of_lines
from ..common.json_values import as_json
from ..common.record_fields import RecordFields, own_records
from .arrow.column_types import leaf_count
from .arrow.json_columns import Cells, cells_of
from .arrow.loops import line_strings
from .arrow.results import result_columns, strings
from .arrow.texts import holds_strings, lengths_of
from .file import schemas
from .file.encoding import encoded
from .reader import TableFindings

_PROVENANCE = b"stream_tagger"  # its key in the file's metadata
_STRING_LISTS = pa.list_(pa.field("element", pa.string()))


class RowGroup(NamedTuple):
    """What a frame holds, pickled."""

    files: list[bytes]  # of Parquet, which have the columns between them
    rows: int
    first_line: int
    schema: bytes  # a draft
    may_vary: bool  # the shard's other row groups may have other schemas
    cells: dict[str, Cells]  # of the fields that such a one could give another type


class _Own(NamedTuple):
    """The input's columns."""

    schema: pa.Schema
    arrays: Iterable[pa.Array | pa.ChunkedArray]  # perhaps made only as they are taken
    cells: dict[str, Cells]


class RowGroupWriter:
    def __init__(self, setup: Setup, reader: Reader) -> None:
        self._setup, self._reader = setup, reader
        self._prefix = setup.options.field_prefix
        self._fields = RecordFields(setup)

    def __call__(self, batch: Batch, first_line: int, findings: Findings) -> bytes:
        if isinstance(findings, TableFindings):
            own = self._of_table(findings, first_line)
        elif self._reader.has_documents:
            own = self._of_records(batch, first_line, findings)
        else:
            own = self._of_lines(batch, first_line, findings)
        alternatives = not self._setup.writing.no_alternatives
        results = result_columns(batch, self._setup.layers, True, alternatives)
        if MODEL in self._setup.fields:  # second, as in JSON
            models = pa.array(findings.routes.models, pa.string())
            results = {"tokens": results["tokens"], MODEL: models, **results}
        ours = [_declared(self._prefix + name, column) for name, column in results.items()]
        _refuse_namesakes(own, ours, batch, first_line)
        metadata = {
            **(own.schema.metadata or {}),
            _PROVENANCE: as_json(self._setup.provenance).encode(),
        }
        schema, rows = pa.schema([*own.schema, *ours], metadata), len(results["tokens"])
        columns = zip(map(schemas.stored, schema), chain(own.arrays, results.values()), strict=True)
        group = RowGroup(
            files=encoded(columns, self._setup.writing) if rows else [],
            rows=rows,
            first_line=first_line,
            schema=schemas.packed(schema),
            may_vary=self._reader.may_vary or bool(batch.id_prefix),  # as another input's may
            cells={
                name: cells
                for name, cells in own.cells.items()
                if schema.field(name).type != pa.string()
            },
        )
        return pickle.dumps(group)

    def _of_lines(self, batch: Batch, first_line: int, findings: Findings) -> _Own:
        lines = [first_line + line for _, line in batch.record_starts()]
        columns = _repeated(fields_of_lines(batch, findings, self._prefix), len(lines))
        columns[self._prefix + "line"] = pa.array(lines, pa.int64())
        if self._reader.has_raw_lines:
            columns[self._prefix + "text"] = strings(*line_strings(batch))
        return _Own(pa.table(columns).schema, columns.values(), {})

    def _of_records(self, batch: Batch, first_line: int, findings: Findings) -> _Own:
        records = own_records(batch, first_line, findings, self._fields)
        found = cells_of(records) if records else {findings.text_field: Cells(0)}
        fields, leaves = [], 0
        for name, cells in found.items():
            fields.append(schemas.json_field(name, cells.draft_type()))
            leaves += leaf_count(fields[-1].type)
            if leaves > schemas.MOST_COLUMNS:
                raise InputError(schemas.TOO_MANY, _line_of(cells, batch, first_line))
        arrays = (found[f.name].column(schemas.stored(f).type, len(records)) for f in fields)
        return _Own(pa.schema(fields), arrays, found)

    def _of_table(self, findings: TableFindings, first_line: int) -> _Own:
        """Less what an earlier tagging added."""
        table, fields = findings.table, self._fields
        named = table.select([name for name in table.column_names if name in fields.ours])
        # One record with the columns' shapes stands for all the rows.
        lengths = _lengths(named[fields.tokens]) if fields.tokens in named.column_names else None
        record = {name: _example(named[name], lengths) for name in named.column_names}
        try:
            replaced = fields.replaced(record, findings.text_field, with_offsets=True)
        except ValueError as error:
            raise InputError(str(error), first_line) from None
        kept = [field for field in findings.declared if field.name not in replaced]
        arrays = [table[field.name] for field in kept]
        file_fields = findings.file_fields_beside(table.column_names, fields.ours)
        added = _repeated(file_fields, table.num_rows)
        kept += [pa.field(name, pa.string()) for name in added]
        return _Own(pa.schema(kept, findings.declared.metadata), [*arrays, *added.values()], {})


def _repeated(fields: FileFields, rows: int) -> dict[str, pa.Array]:
    return {name: pa.repeat(pa.scalar(value, pa.string()), rows) for name, value in fields.items()}


def _declared(name: str, column: pa.Array) -> pa.Field:
    """Readers are told of strings, where we have dictionaries."""
    is_coded = pa.types.is_list(column.type) and pa.types.is_dictionary(column.type.value_type)
    return pa.field(name, _STRING_LISTS if is_coded else column.type)


def _refuse_namesakes(own: _Own, ours: list[pa.Field], batch: Batch, first_line: int) -> None:
    """DuckDB, Spark and Hive ignore the case of a name."""
    taken = {field.name.lower(): field.name for field in ours}
    for name in own.schema.names:
        if hidden := taken.get(name.lower()):
            raise InputError(
                f'the record has its own "{name}" field, which DuckDB would take for our '
                f'"{hidden}"; keep both with --field-prefix pos_',
                _line_of(own.cells[name], batch, first_line) if own.cells else first_line,
            )


def _line_of(cells: Cells, batch: Batch, first_line: int) -> int:
    """The first that has the field."""
    starts = batch.record_starts()
    return first_line + (starts[cells.first_row][1] if starts else 0)


def _lengths(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    return lengths_of(column) if hasattr(column.type, "value_field") else None


def _example(column: pa.ChunkedArray, token_counts: pa.ChunkedArray | None) -> list[object] | None:
    """A list of one item of its kind, if it has an item for each token."""
    lengths = _lengths(column)
    if lengths is None or token_counts is None or not lengths.equals(token_counts):
        return None
    item = column.type.value_type
    if pa.types.is_floating(item):
        return [0.0]
    if pa.types.is_int8(item):
        return [0]
    if pa.types.is_map(item):
        return [{}]
    return [""] if holds_strings(item) else [None]
