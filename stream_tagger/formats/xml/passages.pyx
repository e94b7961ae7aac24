"""Turns the parser's events into passages, by finding which elements end a sentence.

It is compiled because a file may have an element for each token.
"""
cimport cython

from .tags cimport EMPTY, END, START

import re

from ..._errors import InputError
from . import names
from .fields import add_fields, text_of

cdef enum:  # what its name says of an element
    DOCUMENT = 1
    WRAPPER = 2
    SENTENCE = 4
    PARAGRAPH = 8
    BLOCK = 16
    WITHIN_WORDS = 32
    GAP = 64
    INLINE = 128
    NOTE = 256
    APART = 512

cdef enum:
    TAG_SIZE = 128  # what an element counts for beside its attributes, since it takes memory too
    MOST_LOOSE_TAGS = 1000  # without any text, after which they make a passage of their own
    LONGEST_WAIT = 8 << 20  # for the fields that follow a document's text

cdef tuple HYPHENS = ("-", "\u00ad", "\u2010", "\u2e17", "\u00ac")
cdef object GOES_ON = re.compile(r"[^\S\n]*\S")
cdef object UNBROKEN_LINE_END = re.compile(f"(?<![{''.join(HYPHENS)}])\n")
cdef dict RENAMED = {"g": "glyph", "s": "seg"}  # which mean something else in VRT


cdef dict roles_by_name(sentence_elements):
    roles = {}
    for role, having in (
            (DOCUMENT, names.DOCUMENTS), (WRAPPER, names.WRAPPERS), (PARAGRAPH, names.PARAGRAPHS),
            (SENTENCE, {*names.SENTENCES, *sentence_elements}), (BLOCK, names.BLOCKS),
            (WITHIN_WORDS, names.WITHIN_WORDS), (GAP, names.GAPS), (INLINE, names.INLINE),
            (NOTE, names.NOTES), (APART, names.APART)):
        for name in having:
            roles[name] = roles.get(name, 0) | role
    return roles


cdef Py_ssize_t size_of(dict attributes) except -1:
    cdef Py_ssize_t size = TAG_SIZE
    for value in attributes.values():
        size += len(value)
    return size


cdef Element new_element(str name, dict attributes, int roles):
    cdef Element element = Element.__new__(Element)
    element.name, element.attributes, element.roles = name, attributes, roles
    return element


@cython.no_gc
cdef class Element:
    cdef dict described(self):
        if not self.fields:
            return self.attributes
        described = dict(self.attributes)
        for name, value in self.fields.items():
            described[f"{name}_" if name in self.attributes else name] = value
        return described


@cython.no_gc
cdef class Mark:
    pass


@cython.no_gc
cdef class Draft:
    cdef int mark(self, Kind kind, Element element) except -1:
        """An end that follows its start at once makes that an empty tag."""
        cdef Mark mark = self.marks[-1] if self.marks else None
        if kind == END and mark is not None and mark.element is element and mark.offset == self.length:
            mark.kind = EMPTY
            return 0
        mark = Mark.__new__(Mark)
        mark.offset, mark.kind, mark.element = self.length, kind, element
        self.marks.append(mark)
        return 0

    cdef int append(self, str text) except -1:
        self.parts.append(text)
        self.length += len(text)
        return 0

    cdef int ends_line(self) except -1:
        return bool(self.parts) and self.parts[-1].rstrip(" \t").endswith("\n")

    cdef int ends_in_a_word(self) except -1:
        return bool(self.parts) and not self.is_ended and self.parts[-1][-1:].isalnum()

    cdef int drop_line_end(self) except -1:
        """The white space and the hyphen after which a word goes on."""
        cdef Mark mark
        while self.parts[-1].isspace():
            self.length -= len(self.parts.pop())
        last = self.parts.pop()
        self.length -= len(last)
        last = last.rstrip()
        has_hyphen = last.endswith(HYPHENS) and self.length + len(last) > 1
        self.append(last[:-1] if has_hyphen else last)
        for mark in reversed(self.marks):
            if mark.offset <= self.length:
                break
            mark.offset = self.length
        return 0


cdef class PassageFinder:
    def __init__(self, options, parser, send):
        """The parser gives the line. `send` takes each passage, as a tuple, and its size."""
        self.parser, self.send = parser, send
        self.roles = roles_by_name((options.sentence_elements or "").split(","))
        self.largest, self.has_text_field = options.max_line_bytes, bool(options.text_field)
        self.keeps_lines, self.keeps_hyphens = options.newlines == "break", options.join_hyphens
        self.open, self.pending, self.held, self.interrupted = [], [], [], []
        self.draft, self.is_new_paragraph = self.new_draft(), True

    def close(self):
        self.take_text()
        self.cut(True)

    cdef int text(self, str text) except -1:
        """It is taken at the next tag, so that it does not matter how the parser cut it up."""
        self.pending.append(text)
        return self.grow(self.draft, len(text))

    cdef int start(self, str name, dict attributes, bint is_block, bint is_text_field) except -1:
        self.take_text()
        cdef Element element = new_element(name, attributes, self.roles.get(name, 0))
        cdef Element before = self.just_ended
        cdef bint is_in_text = self.open and (<Element>self.open[-1]).has_text
        is_block |= (not self.open or element.roles & (BLOCK | NOTE)
                     or not (is_in_text or element.roles & INLINE))
        self.just_ended = None
        self.is_at_an_edge |= element.roles & APART
        if element.roles & NOTE and self.draft.parts and not self.draft.is_ended:
            self.interrupted.append((element, self.draft, self.sentence))
            self.draft, self.sentence = self.new_draft(), None
            element.is_block = self.is_new_paragraph = True
        elif self.sentence is None and element.roles & SENTENCE:
            self.cut(False)
            self.sentence = element
            element.is_block = element.has_text = True
            self.open.append(element)
            return 0
        elif self.sentence is None and is_block:
            self.cut(False)
            element.is_block = self.is_new_paragraph = True
            element.has_text = element.roles & PARAGRAPH
            self.note_document(element, is_text_field)
        else:
            if self.draft.is_ended or not self.draft.parts:
                self.cut(False)
            self.space_before(element, before)
            element.has_text = True
        return self.enter(element)

    cdef int end(self) except -1:
        self.take_text()
        cdef Element element = self.open.pop()
        self.just_ended = element
        self.is_at_an_edge |= element.roles & APART
        if element is self.sentence:
            self.sentence = None
            return self.end_text()
        if element.is_block or element.draft != self.draft.number or self.draft.is_ended:
            element.is_block = self.is_new_paragraph = True
            self.end_text()
        self.draft.mark(END, element)
        if self.interrupted and self.interrupted[-1][0] is element:
            self.cut(True)
            _, self.draft, self.sentence = self.interrupted.pop()
            self.is_new_paragraph, self.just_ended = False, None
        if element is self.document:
            self.document = None
        return 0

    cdef int add_header(self, header) except -1:
        """Its fields describe the element that it is in, unless it is too late for that."""
        cdef Element parent = self.open[-1] if self.open else None
        if parent is not None and parent.draft and not parent.is_sent:
            parent.fields = parent.fields or {}
            add_fields(parent.fields, header)
            return 0
        fields = {}
        add_fields(fields, header)
        return self.add_empty(header.tag, fields)

    cdef int add_aside(self, aside) except -1:
        text = text_of(aside)
        return self.add_empty(aside.tag, {**aside.attrib, "text": text} if text else aside.attrib)

    cdef int add_empty(self, str name, dict attributes) except -1:
        self.take_text()
        if not self.draft.parts:
            self.cut(False)
        self.draft.mark(EMPTY, new_element(name, attributes, 0))
        return self.grow(self.draft, size_of(attributes))

    cdef int enter(self, Element element) except -1:
        element.draft = self.draft.number
        self.draft.mark(START, element)
        self.open.append(element)
        return self.grow(self.draft, size_of(element.attributes))

    cdef int grow(self, Draft draft, Py_ssize_t size) except -1:
        draft.size += size
        if draft.size > self.largest:
            raise InputError(
                f"no element ends a paragraph in {self.largest:,} bytes (see --max-line-bytes)",
                draft.line or self.parser.CurrentLineNumber)
        return 0

    cdef int note_document(self, Element element, bint is_text_field) except -1:
        if self.document is not None or not self.open:
            return 0
        cdef Element parent = self.open[-1]
        cdef bint is_named_child = len(self.open) == 1 and "id" in element.attributes and not (
            element.roles & (BLOCK | WRAPPER) or parent.roles & (DOCUMENT | WRAPPER))
        if is_text_field and len(self.open) > 1:
            self.document = parent
        elif element.name == "text" and parent.roles & DOCUMENT:
            pass  # the root is the document
        elif element.roles & DOCUMENT or is_text_field or is_named_child:
            self.document = element
            if parent.roles & WRAPPER:
                element.attributes = parent.attributes | element.attributes
                element.fields, parent.fields = parent.fields, None
        return 0

    cdef int space_before(self, Element element, Element before) except -1:
        """`before` has just ended, with no text between; or is None."""
        if not self.draft.parts or self.is_inside_a_word:
            return 0
        if element.roles & GAP and element.attributes.get("break") == "no":
            self.is_inside_a_word = True
            self.draft.drop_line_end()
        elif element.roles & GAP:
            if not self.draft.ends_line():
                self.draft.append("\n")
        elif before is not None and not (element.roles | before.roles) & WITHIN_WORDS:
            self.draft.append(" ")
        return 0

    cdef int take_text(self) except -1:
        if not self.pending:
            return 0
        cdef str text = self.pending[0] if len(self.pending) == 1 else "".join(self.pending)
        cdef Element ended = self.just_ended, parent
        del self.pending[:]
        self.just_ended = None
        if self.is_inside_a_word or (ended is not None and ended.roles & GAP and self.draft.ends_line()):
            text = text.lstrip()  # after a gap, a second line end would make a paragraph
        if self.is_at_an_edge and text[:1].isalnum() and self.draft.ends_in_a_word():
            self.draft.append(" ")
        self.is_at_an_edge = False
        if not text or text.isspace():
            if self.draft.parts and not self.draft.is_ended:
                return self.draft.append(text) if text else 0
            self.draft.size -= len(text)
            return 0
        self.is_inside_a_word = False
        if self.draft.is_ended and ended is not None and was_inline(ended, self.draft, text):
            ended.is_block = self.draft.is_ended = self.is_new_paragraph = False
        elif self.draft.is_ended:
            self.cut(False)
            self.draft.size += len(text)
        if not self.draft.parts:
            text = text.lstrip()
            self.begin(text)
        parent = self.open[-1]
        parent.has_text = True
        self.draft.is_running_text |= parent.roles & PARAGRAPH or not parent.is_block
        return self.draft.append(text)

    cdef int begin(self, str text) except -1:
        cdef Draft draft = self.draft
        draft.line = max(self.parser.CurrentLineNumber - text.count("\n"), 1)
        draft.sentence, draft.is_running_text = self.sentence, self.sentence is not None
        draft.opens_paragraph, self.is_new_paragraph = self.is_new_paragraph, False
        draft.document = self.open[0] if self.document is None else self.document
        if not draft.document.document:
            self.documents += 1
            draft.document.document = self.documents
        return 0

    cdef int end_text(self) except -1:
        """Notes go before the end tag of the element that they were in."""
        if self.draft.notes:
            self.cut(False)
        self.draft.is_ended = bool(self.draft.parts)
        self.is_inside_a_word = False
        return 0

    cdef Draft new_draft(self):
        cdef Draft draft = Draft.__new__(Draft)
        self.drafts += 1
        draft.number, draft.parts, draft.marks = self.drafts, [], []
        return draft

    cdef int cut(self, bint even_without_text) except -1:
        cdef Draft draft = self.draft, outer
        if not (draft.parts or even_without_text or len(draft.marks) > MOST_LOOSE_TAGS):
            return 0
        self.draft = self.new_draft()
        if self.interrupted:
            outer = self.interrupted[-1][1]
            outer.notes = outer.notes or []
            outer.notes += [draft, *(draft.notes or ())]
            return self.grow(outer, draft.size)
        self.held.append(draft)
        self.held += draft.notes or ()
        self.held_size += draft.size
        cdef bint awaits_fields = self.has_text_field and self.document is not None
        if even_without_text or not awaits_fields or self.held_size > LONGEST_WAIT:
            for draft in self.held:
                self.send(self.finished(draft), draft.size)
            del self.held[:]
            self.held_size = 0
        return 0

    cdef tuple finished(self, Draft draft):
        """With the members of a Passage."""
        cdef Element element, document = draft.document
        cdef Mark mark
        tags = []
        for mark in draft.marks:
            element = mark.element
            element.is_sent = True
            tags.append((mark.offset, <int>mark.kind, RENAMED.get(element.name, element.name),
                         None if mark.kind == END else element.described() or None,
                         element.is_block, element.document))
        if document is None:
            return 0, 0, "", tags, None, 0, {}, False, False
        cdef str text = "".join(draft.parts).rstrip()
        if draft.is_running_text and not self.keeps_lines and "\n" in text:
            text = UNBROKEN_LINE_END.sub(" ", text) if self.keeps_hyphens else text.replace("\n", " ")
        cdef bint is_first = document is not self.last_document
        self.last_document = document
        self.passages += 1
        sentence = None if draft.sentence is None else draft.sentence.attributes
        return (self.passages, draft.line, text, tags, sentence, document.document,
                document.described(), is_first, is_first or draft.opens_paragraph)


cdef int was_inline(Element element, Draft draft, str following) except -1:
    """Only the text after it shows that of an unknown element at the start of its parent."""
    return (element.draft == draft.number and not element.roles & (BLOCK | NOTE)
            and not element.document and GOES_ON.match(following) is not None)
