"""Makes one Parquet file of the row groups that the workers encoded."""

import pickle
from collections.abc import Iterator
from functools import cached_property
from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq

from ..._errors import InputError, reason
from ...storage.files import nameless_file
from ..common.base import Joiner, Schemas
from ..common.options import WritingOptions
from .arrow.column_types import flat, without_extensions
from .file import schemas
from .file.encoding import encoded, without_rows
from .file.footers import RowGroups, columns_in
from .writer import RowGroup


class RowGroupJoiner(Joiner):
    """A file has one schema, so row groups whose own may differ wait in a temporary file."""

    can_resume = False

    def __init__(self, options: WritingOptions) -> None:
        self._options = options
        self._groups = RowGroups()
        self._wanted: pa.Schema | None = None
        self._needed: pa.Schema | None = None  # by the rows so far
        self._last = b""  # the latest row group's schema
        self._waiting: IO[bytes] | None = None
        self._sizes: list[int] = []

    def widen(self, schema: bytes) -> None:
        self._wanted = schemas.unpacked(schema)

    def add(self, frame: bytes) -> bytes:
        group: RowGroup = pickle.loads(frame)
        is_telling = group.rows or not group.may_vary  # an empty file says nothing of JSON's fields
        if is_telling and (self._needed is None or group.schema != self._last):
            own = schemas.unpacked(group.schema)
            self._needed = _common(self._needed, own, group.first_line)
        self._last = group.schema
        if not group.rows:
            return b""
        if not group.may_vary:
            return self._appended(group)
        try:
            self._waiting = self._waiting or open(nameless_file(), "w+b")  # noqa: SIM115
            self._waiting.write(frame)
            self._waiting.flush()
        except OSError as error:
            raise InputError(f"cannot write to the temporary folder: {reason(error)}") from error
        self._sizes.append(len(frame))
        return b""

    def held_back(self) -> Iterator[bytes]:
        if self._waiting is None:
            return
        with self._waiting as waiting:
            waiting.seek(0)
            for size in self._sizes:
                yield self._appended(pickle.loads(waiting.read(size)))

    def close(self) -> bytes:
        schema = self._schema
        metadata = (schema.metadata or {}) | (schemas.unpacked(self._last).metadata or {})
        model = without_rows(pa.schema(map(schemas.stored, schema), metadata or None))
        return self._groups.ending(model, list(map(schemas.annotation_of, schema)))

    def schemas(self) -> Schemas:
        needed = b"" if self._needed is None else schemas.packed(self._needed)
        return Schemas(needed, schemas.packed(self._schema))

    @cached_property
    def _schema(self) -> pa.Schema:
        """The file's. It is asked for only once no further row group can change it."""
        if self._needed is None and self._wanted is None:
            return schemas.unpacked(self._last).remove_metadata()
        return _common(self._wanted, self._needed, None)

    def _appended(self, group: RowGroup) -> bytes:
        """Only the columns that it lacks, or has in another type, are encoded anew."""
        schema, columns = self._schema, columns_in(group.files)
        own = {field.name: schemas.stored(field) for field in schemas.unpacked(group.schema)}
        fields = map(schemas.stored, schema)
        changing = (field for field in fields if field.name not in own or field != own[field.name])
        remade = ((field, _column(group, field, field.name in own)) for field in changing)
        columns |= columns_in(encoded(remade, self._options))
        leaves = [leaf for name in schema.names for leaf in columns[name]]
        return self._groups.add(leaves, group.rows)


def _common(others: pa.Schema | None, own: pa.Schema | None, line: int | None) -> pa.Schema:
    both = {"other rows": others, "these": own}
    try:
        return schemas.common_schema({name: it for name, it in both.items() if it is not None})
    except schemas.Conflict as conflict:
        raise InputError(str(conflict), line) from None


def _column(group: RowGroup, field: pa.Field, is_present: bool) -> pa.Array | pa.ChunkedArray:
    type = flat(field.type)
    if field.name in group.cells:
        return group.cells[field.name].column(type, group.rows)
    for file in group.files if is_present else ():
        parquet = pq.ParquetFile(pa.BufferReader(file))
        if field.name in parquet.schema_arrow.names:
            column = parquet.read([field.name], use_threads=False)[field.name]
            if column.null_count < group.rows:
                return column.cast(type)
    # pa.nulls would put nulls in a struct's members too, which may not be allowed any.
    return pa.array([None], flat(without_extensions(type))).take(pa.repeat(0, group.rows))
