"""Opens a Parquet file so that its rows can be read in parts that share nothing large."""

from base64 import b64encode
from typing import IO, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from ...common.record_fields import distinct_names
from ..arrow.column_types import changed, flat, leaf_count
from .footers import MAGIC, annotations_in, closed, footer_bytes
from .pages import dictionary_size
from .schemas import annotated, packed
from .thrift import BINARY, Value, encoded

_BUFFER = 1 << 18  # for each column; without one, a row group is read whole
_STORED_SCHEMA = b"ARROW:schema"
# Every batch of rows, and every row group that we write, has its own copy of a dictionary.
_LARGEST_DICTIONARY = {False: 1 << 15, True: 1 << 18}  # by whether its order means something


class Opened(NamedTuple):
    parquet: pq.ParquetFile
    declared: pa.Schema  # for an output. The rows come in plainer types, and with the file's names
    warnings: list[str]


def opened(file: IO[bytes]) -> Opened:
    parquet = _parquet(file)
    schema, warnings = parquet.schema_arrow, []
    names = distinct_names(schema.names)
    as_read, declared, leaf = [], [], 0
    for field, name, annotation in zip(schema, names, annotations_in(file), strict=True):
        type = field.type
        is_kept = pa.types.is_dictionary(type) and (
            dictionary_size(file, parquet.metadata, leaf) <= _LARGEST_DICTIONARY[type.ordered]
        )
        if not is_kept and (type := changed(type, _unordered)) != field.type:
            warnings.append(f'the categories of column "{name}" are not kept in their order')
        if name != field.name and field.name:
            warnings.append(f'a second column is named "{field.name}"; it becomes "{name}"')
        as_read.append(field if is_kept else field.with_type(flat(type)))
        declared.append(annotated(field.with_type(type).with_name(name), annotation))
        leaf += leaf_count(type)
    if as_read != list(schema):
        parquet = _parquet(file, _with_schema(file, parquet.metadata, pa.schema(as_read)))
    return Opened(parquet, pa.schema(declared, schema.metadata), warnings)


def stored_schema(file: IO[bytes]) -> bytes:
    return packed(pq.read_schema(file).remove_metadata())


def _unordered(type: pa.DataType) -> pa.DataType:
    return pa.dictionary(type.index_type, type.value_type) if pa.types.is_dictionary(type) else type


def _parquet(file: IO[bytes], metadata: pq.FileMetaData | None = None) -> pq.ParquetFile:
    return pq.ParquetFile(
        file,
        metadata=metadata,
        pre_buffer=False,
        buffer_size=_BUFFER,
        page_checksum_verification=True,
        coerce_int96_timestamp_unit="us",  # in nanoseconds, Spark's year 9999 would wrap around
    )


def _with_schema(file: IO[bytes], metadata: pq.FileMetaData, schema: pa.Schema) -> pq.FileMetaData:
    """pyarrow reads in the types that the footer asks for, and has no call to ask for others."""
    old = encoded(Value(BINARY, metadata.metadata[_STORED_SCHEMA]))
    footer = footer_bytes(file).replace(old, encoded(Value(BINARY, b64encode(packed(schema)))))
    return pq.read_metadata(pa.BufferReader(MAGIC + closed(footer)))
