"""Writes columns as Parquet files of one row group, with an encoding that suits each."""

from base64 import b64encode
from collections.abc import Iterable, Iterator

import pyarrow as pa
import pyarrow.parquet as pq

from ...._errors import InputError
from ....storage.compression import level_problem
from ...common.options import WritingOptions
from ..arrow.column_types import flat
from .failures import writing_table
from .schemas import packed

_USUAL_LEVELS = {"zstd": 3, "gzip": 1}
_LARGEST_DICTIONARY = 4 << 20
_LONG_STRINGS = 200  # bytes a row; such a column repeats too seldom for a dictionary
_BYTES_A_FILE = 16 << 20  # columns that are mostly null take far more than their text did

Column = tuple[pa.Field, pa.Array | pa.ChunkedArray]


def encoded(columns: Iterable[Column], options: WritingOptions) -> list[bytes]:
    """Each file has some of the columns, so that only those need be in memory together."""
    codec = options.compression or "zstd"
    level = _USUAL_LEVELS.get(codec) if options.level is None or codec == "none" else options.level
    if level is not None and (problem := level_problem(codec, level)):
        raise InputError(problem)
    with writing_table():
        return [_encoded(table, codec, level) for table in _in_tables(columns)]


def without_rows(schema: pa.Schema) -> bytes:
    """A file that declares this schema to its readers, with its metadata."""
    sink, fields = pa.BufferOutputStream(), [field.with_type(flat(field.type)) for field in schema]
    with writing_table(), pq.ParquetWriter(sink, pa.schema(fields), store_schema=False) as writer:
        declared = b64encode(packed(schema))
        writer.add_key_value_metadata({**(schema.metadata or {}), b"ARROW:schema": declared})
    return bytes(sink.getvalue())


def _in_tables(columns: Iterable[Column]) -> Iterator[pa.Table]:
    fields, arrays, size = [], [], 0
    for field, array in columns:
        fields.append(field.with_type(array.type))
        arrays.append(array)
        size += array.nbytes
        if size >= _BYTES_A_FILE:
            yield pa.Table.from_arrays(arrays, schema=pa.schema(fields))
            fields, arrays, size = [], [], 0
    if fields:
        yield pa.Table.from_arrays(arrays, schema=pa.schema(fields))


def _encoded(table: pa.Table, codec: str, level: int | None) -> bytes:
    pairs, others, short = [], [], []
    for field, column in zip(table.schema, table.columns, strict=True):
        leaves = _leaves(field)
        if _holds_pairs(field.type):
            pairs += leaves
        elif field.type.num_fields:
            others += leaves
        elif column.nbytes < _LONG_STRINGS * table.num_rows or pa.types.is_dictionary(field.type):
            short += leaves
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        table.schema,
        compression=codec,
        compression_level=level,
        use_dictionary=others + short,
        column_encoding=dict.fromkeys(pairs, "DELTA_BINARY_PACKED"),
        dictionary_pagesize_limit=_LARGEST_DICTIONARY,
        write_statistics=short,
        write_page_index=False,  # its offsets would not follow the pages to their file
    ) as writer:
        writer.write_table(table, row_group_size=table.num_rows)
    return bytes(sink.getvalue())


def _holds_pairs(type: pa.DataType) -> bool:
    """As the offsets do, which rise in small steps."""
    return bool(
        pa.types.is_list(type)
        and pa.types.is_fixed_size_list(type.value_type)
        and type.value_type.value_type == pa.int32()
    )


def _leaves(field: pa.Field, name: str | None = None) -> list[str]:
    """The paths by which Parquet names its columns."""
    name, type = name or field.name, field.type
    if pa.types.is_map(type):
        return _leaves(type.key_field, f"{name}.key_value.key") + _leaves(
            type.item_field, f"{name}.key_value.value"
        )
    if pa.types.is_struct(type):
        return [path for inner in type for path in _leaves(inner, f"{name}.{inner.name}")]
    return _leaves(type.field(0), f"{name}.list.element") if type.num_fields else [name]
