"""The collector's part: it adds up the chunks' counts, in the order of their input."""

import re
from array import array
from collections.abc import Iterator

from ..._errors import StreamTaggerError
from ...storage.encodings import encodable
from .chunks import ChunkCounts
from .documents import Part, Value
from .options import CountOptions
from .rows import Rows, heading_row
from .table import Table

_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,18}")
_FEWER = "count fewer --fields, or leave out --by"


class Frequencies:
    def __init__(self, options: CountOptions) -> None:
        self._options = options
        self._table = Table()
        self._groups: dict[Value, int] = {}  # the numbers of the values of --by
        self._document = 0  # the number of the one that is open
        self._value: Value = None  # and its value
        self._file_value: Value = None
        self._last_part: Part | None = None

    @property
    def size(self) -> int:
        return self._table.count

    def start_file(self, value: Value, whole_value: Value) -> None:
        """`value` serves its documents that have none, and the other the file as a document."""
        self._file_value, self._last_part = value, None
        self._open(1, whole_value)

    def _open(self, later: int, value: Value) -> None:
        self._document += later
        self._value = value or self._file_value

    def add(self, counts: ChunkCounts) -> None:
        if counts.edges:
            first, last = counts.edges
            if not first.follows(self._last_part) and (self._last_part or first.value):
                self._open(1, first.value)
            self._last_part = last
        values = [self._value, *(value or self._file_value for value in counts.values)]
        groups = array("I", [self._groups.setdefault(it, len(self._groups)) for it in values])
        try:
            self._table.merge(counts.entries, groups, self._document)
        except MemoryError:
            raise StreamTaggerError(f"out of memory at {self.size:,} rows; {_FEWER}") from None
        if self.size > self._options.max_entries:
            raise StreamTaggerError(
                f"the list has more than {self._options.max_entries:,} rows; raise --max-entries "
                f"if there is memory for them, or {_FEWER}"
            )
        if counts.documents:
            self._open(counts.documents, counts.last_value)

    def tokens_without_value(self) -> int:
        return self._table.tokens_in(self._groups[None]) if None in self._groups else 0

    def as_tsv(self) -> Iterator[bytes]:
        """In pieces. They can be had only once."""
        values = sorted(self._groups, key=_place_of)
        places = {value: place for place, value in enumerate(values)}
        cells = None if self._options.by is None else [encodable(it or "") for it in values]
        rows = Rows(self._table, array("I", map(places.__getitem__, self._groups)), cells)
        yield heading_row(map(encodable, self._options.headings))
        yield from rows


def _place_of(value: Value) -> tuple[int, int, str]:
    """Whole numbers come first, then other values, and last the lack of any."""
    if value is None:
        return 2, 0, ""
    return (0, int(value), value) if _WHOLE_NUMBER.fullmatch(value) else (1, 0, value)
