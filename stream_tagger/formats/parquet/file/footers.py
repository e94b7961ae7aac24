"""Makes one Parquet file of the columns of others, by rewriting the offsets in their footers.

That lets workers encode row groups side by side, which pyarrow has no call for. The numbers of a
footer's fields are those of parquet.thrift.
"""

from collections.abc import Iterable, Iterator, Sequence
from io import SEEK_END, BytesIO
from typing import IO, NamedTuple

import msgpack

from .thrift import I64, LIST, STRUCT, Struct, Value, encoded, read_struct

MAGIC = b"PAR1"
_SCHEMA, _ROWS, _ROW_GROUPS = 2, 3, 4  # in FileMetaData
_CHILDREN, _LOGICAL_TYPE = 5, 10  # in SchemaElement
_COLUMNS, _GROUP_SIZE, _GROUP_ROWS, _GROUP_OFFSET, _GROUP_STORED_SIZE = 1, 2, 3, 5, 6  # in RowGroup
_CHUNK_OFFSET, _COLUMN_METADATA = 2, 3  # in ColumnChunk
_PATH, _SIZE, _STORED_SIZE = 3, 6, 7  # in ColumnMetaData, as are the next
_PAGE_OFFSETS = 9, 10, 11
_LOST_TYPES = {16: "VARIANT", 17: "GEOMETRY", 18: "GEOGRAPHY"}  # pyarrow reads only their parts


class Leaf(NamedTuple):
    """A row group's share of one of Parquet's own columns. A nested column has several."""

    chunk: Struct
    start: int  # in the file that it comes from
    pages: memoryview


def columns_in(files: Iterable[bytes]) -> dict[str, list[Leaf]]:
    """Of files with one row group each, by the columns' outermost names."""
    columns: dict[str, list[Leaf]] = {}
    for file in files:
        [group] = _footer_of(BytesIO(file))[_ROW_GROUPS].content[1]
        for _, chunk in group.content[_COLUMNS].content[1]:
            about = chunk[_COLUMN_METADATA].content
            start = min(struct[number].content for struct, number in _offsets_in(about))
            pages = memoryview(file)[start : start + about[_STORED_SIZE].content]
            name = about[_PATH].content[1][0].content.decode()
            columns.setdefault(name, []).append(Leaf(chunk, start, pages))
    return columns


def _offsets_in(struct: Struct, numbers: Iterable[int] = _PAGE_OFFSETS) -> list[tuple[Struct, int]]:
    """0 stands for none."""
    return [(struct, number) for number in numbers if number in struct and struct[number].content]


class RowGroups:
    """Those of a file that is being written."""

    def __init__(self) -> None:
        self._size, self._rows = len(MAGIC), 0
        self._groups: list[Value] = []  # each already encoded

    def add(self, leaves: Sequence[Leaf], rows: int) -> bytes:
        """The bytes to append."""
        opening, start, size = self._opening(), self._size, 0
        for leaf in leaves:
            about = leaf.chunk[_COLUMN_METADATA].content
            for struct, number in _offsets_in(about) + _offsets_in(leaf.chunk, [_CHUNK_OFFSET]):
                struct[number] = Value(I64, struct[number].content - leaf.start + self._size)
            self._size += len(leaf.pages)
            size += about[_SIZE].content
        group = {
            _COLUMNS: Value(LIST, (STRUCT, [Value(STRUCT, leaf.chunk) for leaf in leaves])),
            _GROUP_SIZE: Value(I64, size),
            _GROUP_ROWS: Value(I64, rows),
            _GROUP_OFFSET: Value(I64, start),
            _GROUP_STORED_SIZE: Value(I64, self._size - start),
        }
        self._groups.append(Value(STRUCT, encoded(Value(STRUCT, group))))
        self._rows += rows
        return b"".join([opening, *(leaf.pages for leaf in leaves)])

    def ending(self, model: bytes, annotations: Sequence[bytes | None]) -> bytes:
        """What closes the file. It has the model file's metadata and schema, so annotated."""
        footer = _footer_of(BytesIO(model))
        footer[_ROWS] = Value(I64, self._rows)
        footer[_ROW_GROUPS] = Value(LIST, (STRUCT, self._groups))
        for annotation, elements in zip(annotations, _elements_by_column(footer), strict=True):
            for _, leaf, height, logical_type in msgpack.unpackb(annotation) if annotation else ():
                elements[leaf, height][_LOGICAL_TYPE] = Value(STRUCT, logical_type)
        return self._opening() + closed(encoded(Value(STRUCT, footer)))

    def _opening(self) -> bytes:
        return b"" if self._groups else MAGIC


def closed(footer: bytes) -> bytes:
    return footer + len(footer).to_bytes(4, "little") + MAGIC


def footer_bytes(file: IO[bytes]) -> bytes:
    file.seek(-8, SEEK_END)
    size = int.from_bytes(file.read(4), "little")
    file.seek(-8 - size, SEEK_END)
    return file.read(size)


def _footer_of(file: IO[bytes], last_field: int | None = None) -> Struct:
    return read_struct(BytesIO(footer_bytes(file)), last_field)


def annotations_in(file: IO[bytes]) -> Iterator[bytes | None]:
    """For each column: the logical types in it that pyarrow would lose, if there are any."""
    for elements in _elements_by_column(_footer_of(file, _SCHEMA)):
        found = [
            (_LOST_TYPES[kind], *place, encoded(element[_LOGICAL_TYPE]))
            for place, element in elements.items()
            if _LOGICAL_TYPE in element
            for kind in element[_LOGICAL_TYPE].content.keys() & _LOST_TYPES.keys()
        ]
        yield msgpack.packb(found) if found else None


def type_named_in(annotation: bytes) -> str:
    return str(msgpack.unpackb(annotation)[0][0])


def _elements_by_column(footer: Struct) -> Iterator[dict[tuple[int, int], Struct]]:
    """Each is placed by the number of its first leaf and its height above that.

    Its path would not do, since writers name the levels of a list in several ways.
    """
    root, *others = (element.content for element in footer[_SCHEMA].content[1])
    elements = iter(others)
    for _ in range(_children_of(root)):
        placed: dict[tuple[int, int], Struct] = {}
        above, leaf, expected = [], 0, 1
        while expected:
            above.append(element := next(elements))
            expected += _children_of(element) - 1
            if not _children_of(element):
                placed |= {(leaf, height): each for height, each in enumerate(reversed(above))}
                above, leaf = [], leaf + 1
        yield placed


def _children_of(element: Struct) -> int:
    return int(element[_CHILDREN].content) if _CHILDREN in element else 0
