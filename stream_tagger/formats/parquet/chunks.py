"""Reads a Parquet file as chunks of rows, each in Arrow's stream format."""

import os
from collections.abc import Iterator
from typing import IO, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..._errors import InputError
from ...storage.source import Source
from ..common.base import Chunk
from ..common.options import FormatOptions
from .arrow.column_types import types_in
from .file import failures, schemas
from .file.opening import opened
from .file.pages import BLOCK, row_sizes

_CHUNKS_A_READ = 8  # at worst, if every row is as large as the largest
_PARTS_A_CHUNK = 4
_COLUMN_OVERHEAD = 256  # bytes, in each batch of rows
_WARNINGS_SHOWN = 5
_DECLARED, _WARNING = b"declared", b"warning"  # in a chunk's metadata


class Rows(NamedTuple):
    table: pa.Table
    declared: pa.Schema  # as an output is to have its columns
    warning: str | None


def chunks_of(source: Source, options: FormatOptions) -> Iterator[Chunk]:
    """Rows count from 1, as lines do."""
    row = 1
    with source.seekable() as file:
        size = os.fstat(file.fileno()).st_size
        try:
            parquet, declared, warnings = opened(file)
            warning = "; ".join(warnings[:_WARNINGS_SHOWN]) or None
            joins_groups = not _has_small_dictionary(declared)
            for table, share in _tables(file, parquet, options.chunk_bytes, joins_groups):
                while source.bytes_read < share * size and next(source.pieces, None) is not None:
                    pass  # which keeps the progress and the checksum in step
                yield Chunk(packed(Rows(table, declared, warning)), row)
                row += table.num_rows
        except failures.ERRORS as error:
            raise InputError(failures.complaint(error), row if row > 1 else None) from error
    for _ in source.pieces:
        pass


def _tables(
    file: IO[bytes], parquet: pq.ParquetFile, chunk_bytes: int, joins_groups: bool
) -> Iterator[tuple[pa.Table, float]]:
    """At least one, each with the share of the rows that has been read."""
    schema, total = parquet.schema_arrow, parquet.metadata.num_rows
    held, held_bytes, rows = [], 0, 0
    for group in range(parquet.num_row_groups):
        for part, size in _parts_of_group(file, parquet, group, chunk_bytes):
            held.append(part)
            held_bytes += size
            rows += part.num_rows
            if held_bytes >= chunk_bytes:
                yield pa.Table.from_batches(held, schema), rows / max(total, rows)
                held, held_bytes = [], 0
        if held and not joins_groups:
            yield pa.Table.from_batches(held, schema), rows / max(total, rows)
            held, held_bytes = [], 0
    if rows != total:
        raise InputError(failures.damaged(f"it has {rows:,} rows, and its footer says {total:,}"))
    if held or not rows:
        yield pa.Table.from_batches(held, schema), 1


def _has_small_dictionary(schema: pa.Schema) -> bool:
    """Then two row groups' values together may be more than its indices can count."""
    types = types_in(pa.struct(schema))
    return any(type.index_type.bit_width < 32 for type in filter(pa.types.is_dictionary, types))


def _parts_of_group(
    file: IO[bytes], parquet: pq.ParquetFile, group: int, chunk_bytes: int
) -> Iterator[tuple[pa.RecordBatch, int]]:
    for batch in _batches(file, parquet, group, _CHUNKS_A_READ * chunk_bytes):
        overhead = sum(map(_overhead, batch.columns))
        for part, size in _parts(batch, chunk_bytes // _PARTS_A_CHUNK):
            yield part, size + overhead
            overhead = 0


def _batches(
    file: IO[bytes], parquet: pq.ParquetFile, group: int, most_bytes: int
) -> Iterator[pa.RecordBatch]:
    sizes, rows = row_sizes(file, parquet.metadata, group), 0

    def at_once() -> int:
        fitting = most_bytes / max(sizes[min(rows // BLOCK, len(sizes) - 1)], 1)
        return min(max(int(fitting), 1), BLOCK - rows % BLOCK)

    for batch in parquet.iter_batches(at_once(), row_groups=[group], use_threads=False):
        yield batch
        rows += batch.num_rows
        parquet.reader.set_batch_size(at_once())


def _parts(batch: pa.RecordBatch, most_bytes: int) -> Iterator[tuple[pa.RecordBatch, int]]:
    """With their sizes. Only a single row is larger."""
    size = sum(map(_size, batch.columns))
    if size <= most_bytes or batch.num_rows <= 1:
        yield batch, size
    else:
        yield from _parts(batch[: batch.num_rows // 2], most_bytes)
        yield from _parts(batch[batch.num_rows // 2 :], most_bytes)


def _size(column: pa.Array) -> int:
    """A dictionary's values count as often as they occur, since that is how they are used."""
    if not pa.types.is_dictionary(column.type):
        return int(column.nbytes)
    lengths = pc.binary_length(column.dictionary).take(column.indices)
    return int(column.indices.nbytes + (pc.sum(lengths).as_py() or 0))


def _overhead(column: pa.Array) -> int:
    is_coded = pa.types.is_dictionary(column.type)
    return _COLUMN_OVERHEAD + (int(column.dictionary.nbytes) if is_coded else 0)


def packed(rows: Rows) -> bytes:
    notes = {_DECLARED: schemas.packed(rows.declared), _WARNING: rows.warning or ""}
    table = rows.table.rename_columns(rows.declared.names).replace_schema_metadata(notes)
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(
        sink, table.schema, options=pa.ipc.IpcWriteOptions(use_threads=False)
    ) as stream:
        stream.write_table(table)
    return bytes(sink.getvalue())


def rows_of(chunk: Chunk) -> Rows:
    options = pa.ipc.IpcReadOptions(use_threads=False)
    table = pa.ipc.open_stream(chunk.data, options=options).read_all()
    notes = table.schema.metadata
    return Rows(table, schemas.unpacked(notes[_DECLARED]), notes[_WARNING].decode() or None)
