"""Keeps from the passages what is not text: headers, asides, and all outside --text-field."""

from xml.etree.ElementTree import Element, SubElement

from . import names
from .passages import PassageFinder

_LARGEST_HEADER = 4 << 20  # characters; the rest of one is passed over
_ELEMENT_SIZE = 32


class Selection:
    """It gathers those as trees, whose open elements may yet turn out to hold the text field."""

    def __init__(self, finder: PassageFinder, text_field: str | None) -> None:
        self._finder, self._text_field = finder, text_field
        self._names: list[str] = []  # of the open elements that the finder has
        self._gathered: list[Element] = []  # the other open ones
        self._gathered_size = 0
        self._is_header = self._is_aside = False
        self._field_depth: int | None = None  # of the text field's element, if one is open
        self.has_found_field = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        is_outside = self._text_field is not None and self._field_depth is None
        if is_outside and name == self._text_field and not (self._gathered and self._is_header):
            self._start_field(name, attributes)
        elif self._gathered:
            self._gather(name, attributes)
        else:
            parent = self._names[-1] if self._names else ""
            self._is_header = names.is_header(name, parent)
            self._is_aside = not is_outside and names.is_aside(name, parent)
            if is_outside or self._is_header or self._is_aside:
                self._gathered, self._gathered_size = [Element(name, attributes)], 0
            else:
                self._names.append(name)
                self._finder.start(name, attributes)

    def text(self, text: str) -> None:
        if not self._gathered:
            if self._text_field is None or self._field_depth is not None:
                self._finder.text(text)
        elif self._has_room(len(text)):
            element = self._gathered[-1]
            if len(element):
                element[-1].tail = (element[-1].tail or "") + text
            else:
                element.text = (element.text or "") + text

    def end(self) -> None:
        if not self._gathered:
            self._names.pop()
            self._finder.end()
            if len(self._names) == self._field_depth:
                self._field_depth = None
            return
        tree = self._gathered.pop()
        if not self._gathered and self._is_aside:
            self._finder.add_aside(tree)
        elif not self._gathered:
            self._finder.add_header(tree)

    def _gather(self, name: str, attributes: dict[str, str]) -> None:
        if self._has_room(_ELEMENT_SIZE + sum(map(len, attributes.values()))):
            self._gathered.append(SubElement(self._gathered[-1], name, attributes))
        else:
            self._gathered.append(Element(name, attributes))

    def _has_room(self, size: int) -> bool:
        self._gathered_size += size
        return self._gathered_size <= _LARGEST_HEADER

    def _start_field(self, name: str, attributes: dict[str, str]) -> None:
        above, self._gathered = self._gathered, []
        for element in above:
            self._names.append(element.tag)
            self._finder.start(element.tag, element.attrib, is_block=True)
            for child in element:
                if child not in above:
                    self._finder.add_header(child)
        self._field_depth, self.has_found_field = len(self._names), True
        self._names.append(name)
        self._finder.start(name, attributes, is_block=True, is_text_field=True)
