"""Finds a table's headings, and the column that holds its text, in its first rows."""

import re
from typing import NamedTuple

from ..._errors import InputError
from ..common.options import FormatOptions
from ..common.record_fields import distinct_names
from .dialect import Dialect, Row

TEXT_HEADING = re.compile(r"(?i)(?:\w+_)?(?:text|sentence|content|body|tweet|comment|review)")
_LIKE_A_TAG = re.compile(r"[!-`{-~]+")  # ASCII without small letters
# Or a date, perhaps with its time and zone.
_LIKE_A_NUMBER = re.compile(r"\W*\d[\d\W]*(?:[eET][\d\W]+Z?)?(?:[AP]M ?)?(?:[A-Z]{3,4}[\d\W]*)?")
_MOST_TITLE_ROWS = 20
_MUCH_LONGER = 3  # times the text in any other column


class Columns(NamedTuple):
    text: int  # counted from 0
    headings: tuple[str, ...]  # empty if there is no row of them
    dialect: Dialect = Dialect("\t")
    head_lines: int = 0  # of the headings and all above them, if cells may be quoted
    has_mark: bool = False  # by which Excel knows UTF-8
    passed_over: tuple[int, ...] = ()  # columns that also hold text
    width: int = 0  # that every row must have, if cells may be quoted

    def names(self, least_count: int) -> list[str]:
        return distinct_names([*self.headings, *[""] * (least_count - len(self.headings))])

    def named(self, name: str) -> int:
        """The column of --language-field: by its heading, or else by its number."""
        headings = [heading.strip('"') for heading in self.headings]
        if name in headings:
            return headings.index(name)
        if not re.fullmatch("[0-9]{1,4}", name):
            cause = f'no column is headed "{name}"; --language-field also takes a number'
            raise InputError(cause, 1)
        if int(name) < 1 or (headings and int(name) > len(headings)):
            raise InputError(f"there is no column {name}; --language-field counts from 1", 1)
        return int(name) - 1


def text_columns(rows: list[list[str]]) -> list[int]:
    """Those in which most rows have a phrase of their own."""
    if len(rows) > 1 and not any(" " in cell.strip() for cell in rows[0]):  # perhaps headings
        rows = rows[1:]
    found = []
    for column in range(max(map(len, rows), default=0)):
        phrases = {row[column] for row in rows if column < len(row) and _is_phrase(row[column])}
        if 2 * len(phrases) > len(rows):
            found.append(column)
    return found


def _is_phrase(cell: str) -> bool:
    """Not so a word and its tags, with spaces between."""
    later = cell.split()[1:]
    if later and re.fullmatch(r"[^\W\d]{2,}[.!?]", later[-1]):
        return True
    words = sum(not _LIKE_A_TAG.fullmatch(word) for word in later)
    return len(later) > 1 and 2 * words > len(later)


def first_full_row(rows: list[Row]) -> Row | None:
    """Titles and notes above a table leave most of its columns empty."""
    rows = [row for row in rows if not row.is_empty]
    used = {at for row in rows for at, cell in enumerate(row.cells) if cell.strip()}

    def is_full(cells: list[str]) -> bool:
        has_index = len(cells) > 1 and not cells[0] and bool(cells[1])  # as pandas and R write one
        return _filled(cells) + has_index >= 0.75 * len(used)

    return next((row for row in rows[:_MOST_TITLE_ROWS] if is_full(row.cells)), None)


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def heading_row(rows: list[Row], options: FormatOptions) -> Row | None:
    filled = [row for row in rows if not row.is_empty]
    if name := options.text_field:
        for row in filled[:_MOST_TITLE_ROWS]:
            if _headed(row.cells, name) is not None:
                return row
        found = first_full_row(rows) or filled[0]
        names = ", ".join(cell.strip()[:40] for cell in found.cells[:30])
        raise InputError(
            f'no column is headed "{name}" (see --text-field); there are {names}', found.line
        )
    for at, row in enumerate(filled[:_MOST_TITLE_ROWS]):
        before = filled[at - 1] if at else None
        starts_a_table = (
            before is None
            or before.end + 1 < row.line
            or _filled(before.cells) < _filled(row.cells)
            or (len(row.cells) == 1 and at == 1)
        )
        says_text = any(TEXT_HEADING.fullmatch(cell.strip()) for cell in row.cells)
        if starts_a_table and says_text and not any(map(_is_a_value, row.cells)):
            return row
    full = first_full_row(rows)
    return full if full and _are_headings(full, filled) else None


def _is_a_value(cell: str) -> bool:
    return bool(_LIKE_A_NUMBER.fullmatch(cell)) or _is_sentence(cell)


def _is_sentence(cell: str) -> bool:
    return len(cell.split()) > 4 or cell.rstrip().endswith((".", "!", "。"))


def _are_headings(candidate: Row, rows: list[Row]) -> bool:
    """Whether it differs from the rows under it. A survey's headings are whole questions."""
    under = [row.cells for row in rows if row.line > candidate.line]
    is_like_them = False
    for at, cell in enumerate(candidate.cells):
        values = [cells[at] for cells in under if at < len(cells) and cells[at].strip()]
        are_numbers = 2 * sum(bool(_LIKE_A_NUMBER.fullmatch(value)) for value in values) > len(
            values
        )
        if are_numbers and cell.strip() and not _LIKE_A_NUMBER.fullmatch(cell):
            return True
        if not cell.endswith("?") or any(value.endswith("?") for value in values):
            is_like_them |= _is_a_value(cell) or cell in values
            is_like_them |= _is_prose(cell) and 2 * sum(map(_is_prose, values)) > len(values)
    return not is_like_them


def _headed(headings: list[str], name: str) -> int | None:
    for spelled in (str.strip, lambda heading: heading.strip().casefold()):
        if spelled(name) in (names := list(map(spelled, headings))):
            return names.index(spelled(name))
    return None


def choose_column(
    headings: list[str], rows: list[list[str]], options: FormatOptions, line: int
) -> tuple[int, list[int]]:
    """The one with the text, and any others that have text too, if only its length chose it."""
    width = len(headings) or max(map(len, rows), default=1)
    if options.text_column:
        if options.text_column > width:
            raise InputError(f"there is no column {options.text_column}; it has {width}", line)
        return options.text_column - 1, []
    if (named := _headed(headings, options.text_field or "text")) is not None:
        return named, []
    headed = [at for at, name in enumerate(headings) if TEXT_HEADING.fullmatch(name.strip())]
    columns = [
        [row[at] for row in rows if at < len(row) and row[at].strip()] for at in range(width)
    ]
    shares = [sum(map(_is_prose, cells)) / max(len(cells), 1) for cells in columns]
    prose = [at for at, share in enumerate(shares) if share > 0.5]
    found = [at for at in prose if at in headed] or prose or headed
    found = found or [at for at, share in enumerate(shares) if share]
    if not found and (width <= 2 or not rows):  # so the other can only be its label
        worded = (not all(map(_LIKE_A_NUMBER.fullmatch, cells)) for cells in columns)
        found = [at for at, is_worded in enumerate(worded) if is_worded] if rows else [width - 1]
    sizes = {at: sum(map(len, columns[at])) for at in found}
    for longest in found:
        others = [at for at in found if at != longest]
        if all(sizes[longest] > _MUCH_LONGER * sizes[at] for at in others):
            return longest, others
    names = " and ".join(column_title(headings, at) for at in found)
    cause = f"columns {names} hold text" if found else "no column plainly holds text"
    raise InputError(f"{cause}; choose one with --text-field or --text-column", line)


def _is_prose(cell: str) -> bool:
    """In a script without spaces, a long run of letters is."""
    return (
        _is_phrase(cell[:200])
        or re.search(r"[\u0e00-\u109f\u3000-\u9fff]{6}", cell[:200]) is not None
    )


def column_title(headings: list[str] | tuple[str, ...], at: int) -> str:
    name = headings[at].strip() if at < len(headings) else ""
    return f'{at + 1} ("{name[:40]}")' if name else str(at + 1)
