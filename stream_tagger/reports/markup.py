"""Builds HTML in which text is escaped unless it is marked as markup."""

from collections.abc import Iterable, Sequence
from html import escape

from .._escaping import visible


class Markup(str):
    """HTML that is safe as it stands."""


def _escaped(text: object) -> str:
    return escape(visible(str(text)))


def joined(parts: Iterable[object]) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else _escaped(part) for part in parts))


def element(name: str, *children: object, **attributes: str) -> Markup:
    """Write class_ for the attribute class."""
    written = "".join(f' {key.rstrip("_")}="{_escaped(text)}"' for key, text in attributes.items())
    return Markup(f"<{name}{written}>{joined(children)}</{name}>")


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> Markup:
    """The first `left` columns hold text; the others are aligned as numbers."""

    def line(cell: str, values: Sequence[object]) -> Markup:
        kinds = ["text"] * left + ["number"] * len(values)
        return element(
            "tr", *(element(cell, v, class_=k) for v, k in zip(values, kinds, strict=False))
        )

    body = element("tbody", *(line("td", row) for row in rows))
    return scrolling(element("table", element("thead", line("th", headings)), body))


def scrolling(content: Markup) -> Markup:
    return element("div", content, class_="scroll")


def bar(share: float, label: str) -> Markup:
    fill = element("span", class_="fill", style=f"width:{100 * share:.1f}%")
    return element(
        "span", element("span", fill, class_="track"), element("span", label), class_="bar"
    )


def section(title: str, note: str, *content: Markup, wide: bool = False) -> Markup:
    heading = element("h2", title), element("p", note, class_="note")
    return element("section", *heading, *content, class_="wide" if wide else "half")
