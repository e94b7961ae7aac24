"""How a table separates and quotes its cells, and where its rows end."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

from ...storage.encodings import without_marks
from ...storage.source import HEAD_BYTES

_DELIMITERS = ",;\t|"
_ROWS_SEEN = 100
_EXCELS_HINT = re.compile(r'"?sep=([,;\t|])"?\n')
_LARGEST_CELL = (1 << 31) - 1  # --max-line-bytes is the limit that counts


class Row(NamedTuple):
    line: int  # its first, counted from 1
    end: int  # its last
    cells: list[str]
    fault: str | None = None  # why it has no cells

    @property
    def is_empty(self) -> bool:
        return not self.fault and not any(map(str.strip, self.cells))


class Dialect(NamedTuple):
    delimiter: str = ","
    is_spaced: bool = False  # a space follows each delimiter, and is no part of the next cell

    def rows(self, lines: Iterable[str], strict: bool = True) -> Iterator[Row]:
        """The lines keep their ends."""
        csv.field_size_limit(max(csv.field_size_limit(), _LARGEST_CELL))
        reader = csv.reader(
            lines, delimiter=self.delimiter, skipinitialspace=self.is_spaced, strict=strict
        )
        while True:
            line = reader.line_num + 1
            try:
                cells = next(reader)
            except StopIteration:
                return
            except csv.Error as error:
                yield Row(line, reader.line_num, [], _cause(error, reader.line_num - line))
            else:
                yield Row(line, reader.line_num, cells)

    def first_rows(self, head: bytes, strict: bool = False) -> list[Row]:
        """The last may be cut short, if the head is."""
        lines = without_marks(head).splitlines(keepends=True)
        rows = self.rows((line.decode("utf-8", "replace") for line in lines), strict)
        return list(islice(rows, _ROWS_SEEN))

    def whole_rows(self, head: bytes, strict: bool = False) -> list[Row]:
        """Those that are not empty, nor cut short unless there is no other."""
        rows = self.first_rows(head, strict)
        rows = rows[:-1] if len(head) >= HEAD_BYTES and len(rows) > 1 else rows
        return [row for row in rows if not row.is_empty]

    def quoted(self, cell: bytes) -> bytes:
        if b'"' in cell or self.delimiter.encode() in cell or b"\n" in cell or b"\r" in cell:
            return b'"%b"' % cell.replace(b'"', b'""')
        return cell


def _cause(error: csv.Error, later_lines: int) -> str:
    if "end of data" in str(error):
        return "a quote opens a cell in this row, and none closes it"
    where = f" {later_lines:,} line{'s' * (later_lines > 1)} further on" if later_lines else ""
    return f'text follows the closing quote of a cell{where}; a quote inside one is written as ""'


@cache
def row_pattern(dialect: Dialect) -> re.Pattern[bytes]:
    """Matches just the lines that the csv module takes for one row, or for one faulty row."""
    delimiter, spaces = re.escape(dialect.delimiter.encode()), b" *+" * dialect.is_spaced
    cell = rb'%b(?>"[^"]*+(?:""[^"]*+)*+"|(?!")[^%b\n]*+)' % (spaces, delimiter)
    rest_of_a_faulty_line = rb"(?:[^%b\n][^\n]*+)?" % delimiter
    mark = rb"(?:\xef\xbb\xbf)?+"
    return re.compile(rb"%b%b(?:%b%b)*+%b\n" % (mark, cell, delimiter, cell, rest_of_a_faulty_line))


def dialect_of(head: bytes) -> Dialect:
    """The one under which the first rows are most like a table."""
    text = without_marks(head).decode("utf-8", "replace")
    if hint := _EXCELS_HINT.match(text):
        return Dialect(hint[1])
    present = [delimiter for delimiter in _DELIMITERS if delimiter in text]
    fits = {dialect: fit for mark in present for dialect, fit in _fit(head, mark)}
    if fits:
        return max(fits, key=fits.__getitem__)
    # It has one column, so any delimiter that stands outside quotes is part of the text.
    for dialect in map(Dialect, _DELIMITERS):
        if all(len(row.cells) == 1 for row in dialect.whole_rows(head)):
            return dialect
    return Dialect()


def _fit(head: bytes, delimiter: str) -> Iterator[tuple[Dialect, tuple[float, ...]]]:
    """Nothing if the delimiter makes no table."""
    mark, unquoted = re.escape(delimiter.encode()), re.sub(rb'"[^"]*"?', b'"', head)
    spaced, others = (len(re.findall(mark + after, unquoted)) for after in (b" ", rb'[^ "\r\n]'))
    tight = others / (others + spaced) if spaced else 1
    is_spaced = not tight and delimiter != "\t"
    rows = [row.cells for row in Dialect(delimiter, is_spaced).whole_rows(head)]
    widths = [len(cells) for cells in rows if len(cells) > 1]
    if 2 * len(widths) < max(len(rows), 1):
        return
    width, count = Counter(widths).most_common(1)[0]
    is_prose = tight < 0.5 and count < len(rows) and any(map(_is_lone_heading, rows[:1]))
    if not is_prose:
        yield Dialect(delimiter, is_spaced), (round(count / len(rows), 1), tight, width)


def _is_lone_heading(cells: list[str]) -> bool:
    return len(cells) == 1 and " " not in cells[0].strip()


def has_quoted_cells(head: bytes) -> bool:
    """Whether TSV has them. Without quoting, a cell may well start and end with a quote."""
    if not re.search(rb'(?m)(?:^|\t)"', head := without_marks(head)):
        return False
    rows = Dialect("\t").whole_rows(head, strict=True)
    if not rows or len(rows[-1].cells) < 2 or any(row.fault for row in rows):
        return False
    if any(cell.startswith(("\t", "\n")) for row in rows for cell in row.cells):
        return False  # a lone quote is a token of vertical text
    lines = [line.split(b"\t") for line in head.split(b"\n")]
    quoted = []  # the cells of each row that are
    for row in rows:
        own = lines[row.line - 1 : row.end]
        if any(len(cells) != len(row.cells) for cells in own):
            return len(row.cells) == len(rows[-1].cells)
        quoted.append([cell for cell in own[0] if re.fullmatch(rb'".*"', cell)])
    has_doubled_quotes = any(b'""' in cell[1:-1] for cells in quoted for cell in cells)
    return has_doubled_quotes or (len(quoted) > 1 and all(quoted))
