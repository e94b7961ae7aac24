"""Tells from a column's pages how large its rows are once they are read.

Nothing in the footer does: a value that is stored once may stand in every row.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import IO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from .loops import RowLengths, longest_value
from .thrift import MALFORMED, Struct, read_struct

BLOCK = 1024  # rows that are judged together, so that one large row slows only these
_MOST_BLOCKS = 1 << 21  # only a damaged footer claims more
_SIZE, _STORED_SIZE = 2, 3  # in PageHeader
_DATA, _DICTIONARY, _DATA_2 = 5, 7, 8  # likewise: the headers of each kind of page
_COUNT = 1  # in either version of a data page's header, as are the next
_ENCODING = {_DATA: 2, _DATA_2: 4}
_LEVELS_ENCODING, _LEVELS_SIZE = 4, 6  # of the repetition levels; in the first, and in the second
_BY_DICTIONARY, _BY_PREFIXES, _BY_RUNS = (2, 8), 7, 3  # encodings
_LONGEST_NUMBER = 12
_SMALL_DICTIONARY = 1 << 12  # bytes; it is not worth opening
_CODECS = {"LZ4": "lz4_raw"}
_UNREADABLE = (*MALFORMED, TypeError, OSError, pa.ArrowException)  # which pyarrow will explain


class _Page(NamedTuple):
    kind: int
    header: Struct  # of that kind
    size: int
    start: int
    stored_size: int

    @property
    def value_count(self) -> int:
        return int(self.header[_COUNT].content)

    @property
    def encoding(self) -> int | None:
        """None for the dictionary."""
        return None if self.kind == _DICTIONARY else int(self.header[_ENCODING[self.kind]].content)


def row_sizes(file: IO[bytes], metadata: pq.FileMetaData, group: int) -> NDArray[np.float64]:
    """For each block of rows, about the most bytes that one of them can take."""
    described = metadata.row_group(group)
    sizes = np.zeros(min(max(described.num_rows, 0) // BLOCK + 1, _MOST_BLOCKS))
    for leaf in range(described.num_columns):
        column, type = described.column(leaf), metadata.schema.column(leaf)
        widths = np.zeros_like(sizes)
        lengths = np.full_like(sizes, column.num_values / max(described.num_rows, 1))
        if column.physical_type == "BYTE_ARRAY" or type.max_repetition_level:
            with suppress(*_UNREADABLE):
                _measure(file, column, type.max_repetition_level, widths, lengths)
        sizes += (_LONGEST_NUMBER + max(type.length, 0) + widths) * lengths
    return sizes


def _measure(
    file: IO[bytes],
    column: pq.ColumnChunkMetaData,
    list_depth: int,
    widths: NDArray[np.float64],
    lengths: NDArray[np.float64],
) -> None:
    """Notes each block's longest string in `widths`, and its most values a row in `lengths`."""
    lists, rows, longest_entry = RowLengths(list_depth.bit_length(), BLOCK), 0, 0
    for page in _pages(file, column):
        if page.kind == _DICTIONARY:
            longest_entry = _value_size(file, column, page)
            continue
        first_row = max(rows - 1, 0)  # which may go on in this page
        if list_depth:
            lists.add(_repetition_levels(file, column, page), page.value_count)
        rows = lists.rows if list_depth else rows + page.value_count
        width = (
            longest_entry if page.encoding in _BY_DICTIONARY else _value_size(file, column, page)
        )
        blocks = widths[first_row // BLOCK : rows // BLOCK + 1]
        np.maximum(blocks, width, out=blocks)
    lengths[: len(lists.longest)] = lists.longest


def dictionary_size(file: IO[bytes], metadata: pq.FileMetaData, leaf: int) -> int:
    """The most in any row group, were this column read as a dictionary."""
    most = 0
    with suppress(*_UNREADABLE):
        for group in range(metadata.num_row_groups):
            pages = _pages(file, metadata.row_group(group).column(leaf))
            most = max(
                most, sum(page.size for page in pages if page.encoding not in _BY_DICTIONARY)
            )
    return most


def _value_size(file: IO[bytes], column: pq.ColumnChunkMetaData, page: _Page) -> int:
    if column.physical_type != "BYTE_ARRAY":
        return 0
    if page.kind == _DICTIONARY and page.size > _SMALL_DICTIONARY:
        with suppress(*_UNREADABLE):
            return longest_value(_content(file, column, page))
    may_repeat = page.encoding in (None, _BY_PREFIXES)
    return page.size if may_repeat else page.size // max(page.value_count, 1)


def _repetition_levels(file: IO[bytes], column: pq.ColumnChunkMetaData, page: _Page) -> memoryview:
    if page.kind == _DATA_2:  # which never compresses them
        file.seek(page.start)
        return memoryview(file.read(min(page.header[_LEVELS_SIZE].content, page.stored_size)))
    if page.header[_LEVELS_ENCODING].content != _BY_RUNS:
        raise ValueError("only the earliest writers had another encoding")
    return memoryview(_content(file, column, page))[4:]  # after their size


def _content(file: IO[bytes], column: pq.ColumnChunkMetaData, page: _Page) -> bytes:
    file.seek(page.start)
    data, codec = file.read(page.stored_size), column.compression
    if codec == "UNCOMPRESSED":
        return data
    content: bytes = pa.decompress(data, page.size, _CODECS.get(codec, codec), asbytes=True)
    return content


def _pages(file: IO[bytes], column: pq.ColumnChunkMetaData) -> Iterator[_Page]:
    at = min(filter(None, [column.dictionary_page_offset, column.data_page_offset]), default=0)
    end = at + column.total_compressed_size
    while at < end:
        file.seek(at)
        header = read_struct(file)
        size, stored_size, at = header[_SIZE].content, header[_STORED_SIZE].content, file.tell()
        if min(size, stored_size) < 0:
            return
        for kind in header.keys() & {_DATA, _DICTIONARY, _DATA_2}:
            yield _Page(kind, header[kind].content, size, at, stored_size)
        at += stored_size
