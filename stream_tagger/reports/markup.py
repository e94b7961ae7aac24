"""Fills the parts of data/report.html. Text is escaped unless it is marked as markup."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from html import escape
from pathlib import Path
from string import Template

from .._escaping import visible

_DATA = Path(__file__).parent / "data"
_PHONE_CHARACTERS = 40  # that a table has room for, with one for each gap between columns


class Markup(str):
    """HTML that is safe as it stands."""


@cache
def _parts() -> dict[str, Template]:
    _, *pieces = re.split(r"<!-- part: (\w+) -->", (_DATA / "report.html").read_text("utf-8"))
    return {
        name: Template("".join(line.strip() for line in text.splitlines()))
        for name, text in zip(pieces[::2], pieces[1::2], strict=True)
    }


def fill(part: str, **values: object) -> Markup:
    safe = {
        name: value if isinstance(value, Markup) else escape(visible(str(value)))
        for name, value in values.items()
    }
    return Markup(_parts()[part].substitute(safe))


def joined(parts: Iterable[Markup]) -> Markup:
    return Markup("".join(parts))


def style_sheet() -> Markup:
    return Markup((_DATA / "report.css").read_text("utf-8"))


def _length(value: object) -> int:
    return len(re.sub(r"<[^>]*>", "", value) if isinstance(value, Markup) else str(value))


def _fits_a_phone(headings: Sequence[str], rows: list[Sequence[object]]) -> bool:
    """With no line broken but the headings'."""
    longest_words = [max(heading.split(" "), key=len) for heading in headings]
    columns = zip(longest_words, *rows, strict=True)
    return sum(max(map(_length, column)) + 1 for column in columns) <= _PHONE_CHARACTERS


def table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1, stack: bool = False
) -> Markup:
    """The first `left` columns hold text; the others are aligned as numbers.

    On a phone it is stacked if it is too wide, or on request: each row wraps, and its cells name
    their columns.
    """

    def cells(part: str, values: Sequence[object]) -> Markup:
        return joined(
            fill(part, value=value, heading=headings[at], kind="text" if at < left else "number")
            for at, value in enumerate(values)
        )

    rows = list(rows)
    return fill(
        "table",
        on_phone="stacked" if stack or not _fits_a_phone(headings, rows) else "columns",
        headings=cells("heading", headings),
        rows=joined(fill("row", cells=cells("cell", row)) for row in rows),
    )


def bar(share: float, label: str) -> Markup:
    return fill("bar", percent=f"{100 * share:.1f}", label=label)


def section(title: str, note: str, content: Markup, wide: bool = False) -> Markup:
    return fill(
        "section", title=title, note=note, content=content, width="wide" if wide else "half"
    )
