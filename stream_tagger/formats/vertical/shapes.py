"""Looks at the first rows of vertical text, for columns that are not what the options say."""

import re
from collections.abc import Callable, Collection
from itertools import pairwise

from ..._errors import InputError
from ...storage.encodings import without_marks
from ..common.options import FormatOptions

Rows = list[tuple[int, list[str]]]  # each with its line

NO_TOKEN = re.compile(
    rb"\s*(?:<[^\t]*>|%%[^\t]*|# [^\t]*[=a-z][^\t]*|-DOCSTART-.*|#(?:begin|end) document.*)\s*"
)
CONLL_2009_ADVICE = (
    "CoNLL-2009 is read with "
    "--input-format vertical --word-column 2 --lemma-column 3 --tag-column 5"
)
_NUMBER = re.compile(r"(?:[0-9]+[-._])?([0-9]{1,18})")
_ROWS_SEEN = 200
_COUNTING_SHARE = 0.9
_CONLL_2009_COLUMNS = 12  # at least


def rows_in(head: bytes, options: FormatOptions) -> Rows:
    rows = []
    for number, line in enumerate(without_marks(head).split(b"\n")[:_ROWS_SEEN], 1):
        if line.strip() and not NO_TOKEN.fullmatch(line):
            text = line.decode("utf-8", "replace")
            cells = text.split("\t") if "\t" in text or options.tabs_only else text.split()
            rows.append((number, [cell.strip() for cell in cells]))
    return rows


def _width(rows: Rows) -> int:
    return max((len(cells) for _, cells in rows), default=0)


def _column(rows: Rows, number: int) -> list[str]:
    return [cells[number - 1] for _, cells in rows if 0 < number <= len(cells)]


def _counts(values: list[str]) -> bool:
    """Whether they number the rows or their sentences, as 7, 1.7 or 1-7, perhaps starting again."""
    if values and not _NUMBER.fullmatch(values[0]):  # a heading
        values = values[1:]
    if sum("-" in value for value in values) < len(values) / 2:
        values = [value for value in values if not re.fullmatch(r"\d+-\d+", value)]  # ranges
    numbers = [int(match[1]) if (match := _NUMBER.fullmatch(value)) else None for value in values]
    steps = [
        (before, after)
        for before, after in pairwise(numbers)
        if before is not None and after is not None
    ]
    onward = sum(after == before + 1 for before, after in steps)
    orderly = sum(after - before in (0, 1) or after <= 1 for before, after in steps)
    return onward > 0 and orderly >= _COUNTING_SHARE * (len(numbers) - 1)


def check_columns(head: bytes, options: FormatOptions) -> None:
    """Refuse a file whose words are elsewhere."""
    if not options.tabs_only and _looks_like_csv(head):
        raise InputError(
            "commas or semicolons separate the columns; use tabs (or see --tabs-only), or "
            "--input-format csv if one holds sentences",
            1,
        )
    rows = rows_in(head, options)
    if cause := _misplaced_words(rows, options):
        raise InputError(cause, rows[0][0])


def _misplaced_words(rows: Rows, options: FormatOptions) -> str | None:
    word, width = options.word_column, _width(rows)
    is_ontonotes = width > 4 and _counts(_column(rows, 3)) and _column(rows, 2)[0].isdecimal()
    if is_ontonotes and word < 4:
        return (
            "these are the columns of CoNLL-2012 (OntoNotes); read them with "
            "--input-format vertical --word-column 4 --tag-column 5"
        )
    are_numerals = len(rows) < 4 and set(_column(rows, options.tag_column)) == {"NUM"}
    if width < 2 or are_numerals or not _counts(_column(rows, word)):
        return None
    if width >= _CONLL_2009_COLUMNS:
        advice = CONLL_2009_ADVICE
    elif text := _column_of_phrases(rows):
        advice = f"give --text-column {text}"
    else:
        later = range(word + 1, width + 1)
        words = next(
            (at for at in later if not _is_mostly(_column(rows, at), _NUMBER.fullmatch)), word + 1
        )
        tags = next(
            (at for at in later if at > words and _is_mostly(_column(rows, at), str.isupper)), 0
        )
        advice = f"give --input-format vertical --word-column {words} --tag-column {tags}"
    return f"column {word} counts the rows, and holds no words; {advice}"


def _is_mostly(values: list[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(value)) for value in values) > len(values)


def _column_of_phrases(rows: Rows) -> int | None:
    numbers = range(1, _width(rows) + 1)
    return next(
        (at for at in numbers if _is_mostly(_column(rows, at), lambda cell: " " in cell)), None
    )


def text_column(head: bytes, options: FormatOptions) -> int | None:
    """One that seems to hold raw text, beside the words or in their place."""
    rows = rows_in(head, options)
    return _column_of_phrases(rows) if rows and len(rows[0][1]) > 1 else None


def has_tagged_rows(head: bytes) -> bool:
    """Whether nearly every line that is no markup starts with a word and a tab."""
    lines = without_marks(head).split(b"\n")[:_ROWS_SEEN]
    rows = [line for line in lines if line.strip() and not line.lstrip().startswith(b"<")]
    return sum(bool(re.match(rb"\S+\t\S", row)) for row in rows) > 0.9 * len(rows)


def _looks_like_csv(head: bytes) -> bool:
    """A spreadsheet's export would pass for vertical text of one column."""
    rows = head[:4096].split(b"\n")[:-1]
    rows = [row for row in rows if row.strip(b",; ")]
    return len(rows) > 1 and all(
        re.fullmatch(rb"[^\t]+[,;][^\t ]*[A-Z.,:][^\t ]*", row) for row in rows
    )


def foreign_value(head: bytes, options: FormatOptions, tags: Collection[str]) -> str | None:
    """One from the tag's column, if most there are none of these tags."""
    values = [v for v in _column(rows_in(head, options), options.tag_column) if v not in ("", "_")]
    foreign = [value[:40] for value in values if value not in tags]
    return foreign[0] if 2 * len(foreign) > len(values) else None
