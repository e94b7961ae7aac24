"""Makes fields of a header, such as TEI's."""

from xml.etree.ElementTree import Element

MOST_FIELDS = 500
_LONGEST_VALUE = 1000  # characters; later values of the same name are left out
# Their parts make one value, even where no text stands between those.
_WHOLE = frozenset(
    {"title", "author", "editor", "publisher", "persName", "orgName", "name", "date", "p"}
)
_MAIN_ATTRIBUTES = ("when", "key", "ident", "target", "content", "value")


def add_fields(fields: dict[str, str], header: Element) -> None:
    """Each is named by its element. A later one under another parent has that before its name."""
    parents: dict[str, Element | None] = {}

    def add(name: str, value: str, parent: Element | None) -> None:
        if parents.setdefault(name, parent) is not parent and parent is not None:
            name = f"{parent.tag}.{name}"
        if name not in fields:
            if value and len(fields) < MOST_FIELDS:
                fields[name] = value
        elif value and len(fields[name]) < _LONGEST_VALUE and value not in fields[name].split("; "):
            fields[name] += f"; {value}"

    def visit(element: Element, parent: Element | None) -> None:
        if len(element) and element.tag not in _WHOLE and not _has_own_text(element):
            for child in element:
                visit(child, element)
            return
        # HTML's <meta name="author" content="…"/>, and a paragraph, have no telling name.
        name = element.get("name", element.tag) if element.tag == "meta" else element.tag
        name = parent.tag if name == "p" and parent is not None else name
        main = next(filter(None, map(element.get, _MAIN_ATTRIBUTES)), "")
        if value := text_of(element) or main:
            add(name, value, parent)
        for key, own in element.items():
            if own != value and (element.tag, key) != ("meta", "name"):
                add(f"{name}.{key}", own, parent)

    visit(header, None)


def _has_own_text(element: Element) -> bool:
    return any(text and text.strip() for text in (element.text, *(child.tail for child in element)))


def text_of(element: Element) -> str:
    between = "" if _has_own_text(element) else " "
    return " ".join(between.join(element.itertext()).split())
