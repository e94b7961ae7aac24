"""Takes the parser's events, and keeps from the passages what is not text.

Headers, asides, and all that is outside the text field are gathered as trees instead.
"""
from .passages cimport PassageFinder

from xml.etree import ElementTree

from ..._errors import InputError
from . import names

cdef enum:
    DEEPEST = 256
    LARGEST_TREE = 4 << 20  # characters; the rest of one is passed over
    ELEMENT_SIZE = 32
    NAMES_KEPT = 4096

cdef enum Kind:
    TEXT
    READING  # text, unless an earlier child of its parent was
    HEADER
    ASIDE
    OUTSIDE  # of the text field, unless that turns up in it


cdef class Selection:
    cdef PassageFinder finder
    cdef object parser
    cdef str text_field
    cdef list names  # of the open elements, without prefixes
    cdef size_t lines[DEEPEST]  # of those
    cdef bint has_reading[DEEPEST + 1]  # by the depth of their children
    cdef dict kinds  # by an element's name, its parent's and the root's
    cdef list gathered  # the open elements of the tree in hand
    cdef Kind kind  # of that tree
    cdef size_t gathered_size
    cdef Py_ssize_t field_depth  # of the text field's element, or -1 if none is open
    cdef readonly bint has_found_field

    def __init__(self, PassageFinder finder, parser, str text_field):
        self.finder, self.parser, self.text_field = finder, parser, text_field or None
        self.names, self.kinds, self.gathered, self.field_depth = [], {}, [], -1

    def innermost(self):
        """The name and the line of the element that is open, if any is."""
        return (self.names[-1], self.lines[len(self.names) - 1]) if self.names else None

    def start(self, str name, dict attributes):
        if len(self.names) == DEEPEST:
            self.refuse(f"the elements are nested more than {DEEPEST} deep")
        name = name.rpartition(":")[2] if ":" in name else name
        attributes = without_prefixes(attributes)
        cdef bint is_outside = self.text_field is not None and self.field_depth < 0
        if is_outside and name == self.text_field and not (self.gathered and self.kind == HEADER):
            self.start_field(name, attributes)
        elif self.gathered:
            self.gather(name, attributes)
        else:
            self.kind = <Kind>self.kind_of(name)
            if self.kind == READING:
                self.kind = ASIDE if self.has_reading[len(self.names)] else TEXT
                self.has_reading[len(self.names)] = True
            self.kind = OUTSIDE if is_outside and self.kind != HEADER else self.kind
            if self.kind == TEXT:
                self.finder.start(name, attributes, False, False)
            else:
                self.gathered, self.gathered_size = [ElementTree.Element(name, attributes)], 0
        self.lines[len(self.names)] = self.parser.CurrentLineNumber
        self.names.append(name)
        self.has_reading[len(self.names)] = False

    def text(self, str text):
        if not self.names:
            if stray := text.lstrip(" \t\n\ufeff"):
                self.refuse("this is not XML, since it has text outside any element; see "
                            "--input-format", stray.count("\n"))
        elif not self.gathered:
            if self.text_field is None or self.field_depth >= 0:
                self.finder.text(text)
        elif self.has_room(len(text)):
            element = self.gathered[-1]
            if len(element):
                element[-1].tail = (element[-1].tail or "") + text
            else:
                element.text = (element.text or "") + text

    def end(self, str name):
        if not self.names:
            self.refuse(f"this is not well-formed XML: </{name}> ends nothing")
        self.names.pop()
        if not self.gathered:
            self.field_depth = -1 if len(self.names) == self.field_depth else self.field_depth
            self.finder.end()
            return
        tree = self.gathered.pop()
        if not self.gathered and self.kind == ASIDE:
            self.finder.add_aside(tree)
        elif not self.gathered:
            self.finder.add_header(tree)

    cdef int refuse(self, str cause, Py_ssize_t lines_back=0) except -1:
        raise InputError(cause, max(self.parser.CurrentLineNumber - lines_back, 1))

    cdef int kind_of(self, str name) except -1:
        parent, root = (self.names[-1], self.names[0]) if self.names else ("", "")
        key = name, parent, root
        kind = self.kinds.get(key)
        if kind is None:
            if len(self.kinds) > NAMES_KEPT:
                self.kinds.clear()
            kind = self.kinds[key] = (
                HEADER if names.is_header(name, parent) else ASIDE if names.is_aside(name, parent, root)
                else READING if parent in names.CHOICES and name not in names.NOTES else TEXT)
        return kind

    cdef int gather(self, str name, dict attributes) except -1:
        element = ElementTree.Element(name, attributes)
        if self.has_room(ELEMENT_SIZE + sum(map(len, attributes.values()))):
            self.gathered[-1].append(element)
        self.gathered.append(element)
        return 0

    cdef bint has_room(self, size_t size) noexcept:
        self.gathered_size += size
        return self.gathered_size <= LARGEST_TREE

    cdef int start_field(self, str name, dict attributes) except -1:
        above, self.gathered = self.gathered, []
        for element in above:
            self.finder.start(element.tag, element.attrib, True, False)
            for child in element:
                if child not in above:
                    self.finder.add_header(child)
        self.field_depth, self.has_found_field = len(self.names), True
        return self.finder.start(name, attributes, True, True)


cdef dict without_prefixes(dict attributes):
    """A name keeps its prefix only where another needs that name, as id does beside xml:id."""
    cdef str name, local
    plain = {} if attributes else attributes
    for name, value in attributes.items():
        if name != "xmlns" and not name.startswith("xmlns:"):
            local = name.rpartition(":")[2] if ":" in name else name
            plain[name if local in attributes or local in plain else local] = value
    return plain
