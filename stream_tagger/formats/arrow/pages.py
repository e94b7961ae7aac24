"""Tells from the headers of a column's pages how large its values are once they are read.

Nothing in the footer does: a value that is stored once may stand in every row.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import IO, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from ..loops.arrow import longest_value
from .thrift import MALFORMED, read_struct

_SIZE, _STORED_SIZE = 2, 3  # in PageHeader
_DICTIONARY = 7  # likewise, the header of such a page
_ENCODING_IN = {5: 2, 8: 4}  # for either version of a data page's header: its field for that
_COUNT = 1  # in each of those
_BY_DICTIONARY, _BY_PREFIXES = (2, 8), 7  # encodings
_LONGEST_NUMBER = 12
_SMALL_DICTIONARY = 1 << 12  # bytes; it is not worth opening
_CODECS = {"LZ4": "lz4_raw"}


class _Page(NamedTuple):
    size: int
    values: int
    encoding: int | None  # None for the dictionary
    start: int
    stored_size: int


def row_size(file: IO[bytes], metadata: pq.FileMetaData, group: int) -> float:
    """About the most bytes that each of a run of rows can take."""
    described, size = metadata.row_group(group), 0.0
    for leaf in range(described.num_columns):
        column, width = described.column(leaf), _LONGEST_NUMBER
        if column.physical_type == "BYTE_ARRAY":
            width += max(
                (_value_size(file, column, page) for page in _pages(file, column)), default=0
            )
        elif column.physical_type == "FIXED_LEN_BYTE_ARRAY":
            width += metadata.schema.column(leaf).length
        size += width * column.num_values / max(described.num_rows, 1)
    return size


def dictionary_size(file: IO[bytes], metadata: pq.FileMetaData, leaf: int) -> int:
    """The most in any row group, were this column read as a dictionary."""
    columns = (metadata.row_group(group).column(leaf) for group in range(metadata.num_row_groups))
    sizes = (
        sum(page.size for page in _pages(file, column) if page.encoding not in _BY_DICTIONARY)
        for column in columns
    )
    return max(sizes, default=0)


def _value_size(file: IO[bytes], column: pq.ColumnChunkMetaData, page: _Page) -> int:
    if page.encoding in _BY_DICTIONARY:
        return 0
    if page.encoding is None and page.size > _SMALL_DICTIONARY:
        with suppress(pa.ArrowException, OSError, ValueError):
            file.seek(page.start)
            data = file.read(page.stored_size)
            if (codec := column.compression) != "UNCOMPRESSED":
                data = pa.decompress(data, page.size, _CODECS.get(codec, codec))
            return longest_value(data)
    may_repeat = page.encoding in (None, _BY_PREFIXES)
    return page.size if may_repeat else page.size // max(page.values, 1)


def _pages(file: IO[bytes], column: pq.ColumnChunkMetaData) -> Iterator[_Page]:
    """As far as they can be read. What is wrong with the rest is for pyarrow to say."""
    at = min(filter(None, [column.dictionary_page_offset, column.data_page_offset]), default=0)
    end = at + column.total_compressed_size
    with suppress(*MALFORMED, TypeError, OSError):
        while at < end:
            file.seek(at)
            header = read_struct(file)
            size, stored_size, at = header[_SIZE].content, header[_STORED_SIZE].content, file.tell()
            if min(size, stored_size) < 0:
                return
            if _DICTIONARY in header:
                yield _Page(size, 0, None, at, stored_size)
            for kind in header.keys() & _ENCODING_IN.keys():
                about = header[kind].content
                count, encoding = about[_COUNT].content, about[_ENCODING_IN[kind]].content
                yield _Page(size, count, encoding, at, stored_size)
            at += stored_size
