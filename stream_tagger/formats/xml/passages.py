"""Turns the parser's events into passages, by finding which elements end a sentence."""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element

from ..._errors import InputError
from ..common.options import FormatOptions
from . import names
from .fields import add_fields, text_of
from .findings import EMPTY, END, START, Passage, Tag

_TAG_SIZE = 32  # what a tag counts for, beside its attributes
_MOST_LOOSE_TAGS = 1000  # without any text, after which they make a passage of their own
_LONGEST_WAIT = 8 << 20  # for the fields that follow a document's text
_HYPHENS = ("-", "\u00ad", "\u2010", "\u2e17", "¬")
_GOES_ON = re.compile(r"[^\S\n]*\S")
_UNBROKEN_LINE_END = re.compile(r"(?<![-\u00ad\u2010\u2e17¬])\n")
_RENAMED = {"g": "glyph", "s": "seg"}  # which mean something else in VRT


class _Open:
    """An element whose start has been seen."""

    __slots__ = ("attributes", "document", "draft", "fields", "has_text", "is_block", "name")

    def __init__(
        self, name: str, attributes: dict[str, str], is_block: bool, has_text: bool
    ) -> None:
        self.name, self.attributes, self.is_block = name, attributes, is_block
        self.has_text = has_text  # of its own, so that the elements in it are inline
        self.fields: dict[str, str] | None = None  # from a header in it
        self.document = 0  # its number, if it is one
        self.draft: _Draft | None = None  # that has its start tag

    def described(self) -> dict[str, str]:
        if not self.fields:
            return self.attributes
        others = {
            f"{name}_" if name in self.attributes else name: value
            for name, value in self.fields.items()
        }
        return self.attributes | others


class _Draft:
    """A passage that may still change."""

    def __init__(self) -> None:
        self.parts: list[str] = []  # the first is not blank
        self.length = self.size = 0  # of the text; and with the tags
        self.tags: list[tuple[int, int, _Open]] = []
        self.line = 0
        self.sentence: _Open | None = None
        self.document: _Open | None = None
        self.opens_paragraph = False
        self.is_running_text = False  # so that its line ends mean nothing
        self.is_ended = False  # only end tags may follow
        self.is_sent = False
        self.notes: list[_Draft] = []


class PassageFinder:
    def __init__(
        self, options: FormatOptions, line: Callable[[], int], send: Callable[[Passage, int], None]
    ) -> None:
        """`send` takes each passage, and its size."""
        self._options, self._line, self._send = options, line, send
        self._sentence_names = names.SENTENCES | {*(options.sentence_elements or "").split(",")}
        self._open: list[_Open] = []
        self._pending: list[str] = []  # the text since the last tag
        self._draft = _Draft()
        self._sentence: _Open | None = None
        self._interrupted: list[tuple[_Open, _Draft, _Open | None]] = []  # by each open note
        self._held: list[_Draft] = []
        self._held_size = 0
        self._document: _Open | None = None  # unless that is the root
        self._last_document: _Open | None = None
        self._documents = self._passages = 0
        self._is_new_paragraph = True
        self._is_inside_a_word = False
        self._just_ended: _Open | None = None  # the element whose end was the last event

    def text(self, text: str) -> None:
        self._pending.append(text)
        self._grow(len(text))

    def start(
        self,
        name: str,
        attributes: dict[str, str],
        is_block: bool = False,
        is_text_field: bool = False,
    ) -> None:
        self._take_text()
        parent, before, self._just_ended = (
            self._open[-1] if self._open else None,
            self._just_ended,
            None,
        )
        in_text = parent is not None and parent.has_text
        if name in names.NOTES and self._draft.parts and not self._draft.is_ended:
            note = _Open(name, attributes, True, False)
            self._interrupted.append((note, self._draft, self._sentence))
            self._draft, self._sentence = _Draft(), None
            self._is_new_paragraph = True
            self._enter(note)
        elif self._sentence is None and name in self._sentence_names:
            self._break()
            self._sentence = _Open(name, attributes, True, True)
            self._open.append(self._sentence)
        elif self._sentence is None and (
            is_block
            or name in names.BLOCKS
            or name in names.NOTES
            or not (in_text or name in names.INLINE)
        ):
            self._break()
            element = _Open(name, attributes, True, name in names.PARAGRAPHS)
            self._is_new_paragraph = True
            self._note_document(element, is_text_field)
            self._enter(element)
        else:
            if self._draft.is_ended:
                self._break()
            self._space_before(name, attributes, before)
            self._enter(_Open(name, attributes, False, True))

    def end(self) -> None:
        self._take_text()
        element = self._just_ended = self._open.pop()
        if element is self._sentence:
            self._sentence = None
            self._end_text()
            return
        if element.is_block or element.draft is not self._draft or self._draft.is_ended:
            element.is_block = self._is_new_paragraph = True
            self._end_text()
        tags, length = self._draft.tags, self._draft.length
        if tags and tags[-1] == (length, START, element):
            tags[-1] = length, EMPTY, element
        else:
            tags.append((length, END, element))
        if self._interrupted and self._interrupted[-1][0] is element:
            self._break(even_without_text=True)
            _, self._draft, self._sentence = self._interrupted.pop()
            self._is_new_paragraph, self._just_ended = False, None
        if element is self._document:
            self._document = None

    def add_header(self, header: Element) -> None:
        """Its fields describe the element that it is in."""
        parent = self._open[-1] if self._open else None
        if parent is None or parent.draft is None or parent.draft.is_sent:
            fields: dict[str, str] = {}
            add_fields(fields, header)
            self._add_empty(header.tag, fields)
        else:
            parent.fields = parent.fields or {}
            add_fields(parent.fields, header)

    def add_aside(self, aside: Element) -> None:
        text = text_of(aside)
        self._add_empty(aside.tag, {**aside.attrib, **({"text": text} if text else {})})

    def close(self) -> None:
        self._take_text()
        self._break(even_without_text=True)

    def _add_empty(self, name: str, attributes: dict[str, str]) -> None:
        self._take_text()
        if len(self._draft.tags) > _MOST_LOOSE_TAGS and not self._draft.parts:
            self._break()
        self._draft.tags.append((self._draft.length, EMPTY, _Open(name, attributes, False, False)))
        self._grow(_TAG_SIZE + sum(map(len, attributes.values())))

    def _enter(self, element: _Open) -> None:
        draft = element.draft = self._draft
        draft.tags.append((draft.length, START, element))
        self._open.append(element)
        self._grow(_TAG_SIZE + sum(map(len, element.attributes.values())))

    def _grow(self, size: int) -> None:
        self._draft.size += size
        self._limit(self._draft)

    def _limit(self, draft: _Draft) -> None:
        if draft.size > self._options.max_line_bytes:
            raise InputError(
                f"no element ends a paragraph in {self._options.max_line_bytes:,} bytes "
                "(see --max-line-bytes)",
                draft.line or self._line(),
            )

    def _note_document(self, element: _Open, is_text_field: bool) -> None:
        if self._document is not None or not self._open:
            return
        name, parent = element.name, self._open[-1]
        if is_text_field and len(self._open) > 1:
            self._document = parent
        elif name == "text" and parent.name in names.DOCUMENTS:
            return  # the root is the document
        elif (
            name in names.DOCUMENTS
            or is_text_field
            or (
                len(self._open) == 1
                and "id" in element.attributes
                and _may_be_a_document(name, parent)
            )
        ):
            self._document = element
            if parent.name in names.WRAPPERS:
                element.attributes = parent.attributes | element.attributes
                element.fields, parent.fields = parent.fields, None

    def _space_before(self, name: str, attributes: dict[str, str], before: _Open | None) -> None:
        """`before` has just ended, with no text between."""
        draft = self._draft
        if name in names.GAPS and attributes.get("break") == "no":
            self._is_inside_a_word = True
            self._drop_line_end()
        elif name in names.GAPS and not self._is_inside_a_word:
            self._append(
                "\n" if draft.parts and not draft.parts[-1].rstrip(" \t").endswith("\n") else ""
            )
        elif (
            before
            and not self._is_inside_a_word
            and names.WITHIN_WORDS.isdisjoint((name, before.name))
        ):
            self._append(" ")

    def _drop_line_end(self) -> None:
        """The white space and the hyphen before a word goes on."""
        draft = self._draft
        while draft.parts and draft.parts[-1].isspace():
            draft.length -= len(draft.parts.pop())
        if draft.parts:
            last = draft.parts[-1].rstrip()
            last = (
                last[:-1]
                if last.endswith(_HYPHENS) and draft.length > len(draft.parts[-1]) - len(last) + 1
                else last
            )
            draft.length += len(last) - len(draft.parts[-1])
            draft.parts[-1] = last
        for at in reversed(range(len(draft.tags))):
            if draft.tags[at][0] <= draft.length:
                break
            draft.tags[at] = draft.length, *draft.tags[at][1:]

    def _append(self, text: str) -> None:
        if text and self._draft.parts:
            self._draft.parts.append(text)
            self._draft.length += len(text)

    def _take_text(self) -> None:
        if not self._pending:
            return
        text, ended = "".join(self._pending), self._just_ended
        self._pending.clear()
        self._just_ended = None
        if self._is_inside_a_word:
            text = text.lstrip()
        if not text or text.isspace():
            if not (self._draft.parts and not self._draft.is_ended):
                self._draft.size -= len(text)
            else:
                self._append(text)
            return
        self._is_inside_a_word = False
        if self._draft.is_ended and ended and self._was_inline(ended, text):
            ended.is_block = self._draft.is_ended = self._is_new_paragraph = False
        elif self._draft.is_ended:
            self._break()
            self._draft.size += len(text)
        if not self._draft.parts:
            self._begin(text := text.lstrip())
        parent = self._open[-1]
        parent.has_text = True
        self._draft.is_running_text |= parent.name in names.PARAGRAPHS or not parent.is_block
        self._draft.parts.append(text)
        self._draft.length += len(text)

    def _was_inline(self, element: _Open, following: str) -> bool:
        """Only the text after it shows that of an unknown element at the start of its parent."""
        is_known = element.name in names.BLOCKS or element.name in names.NOTES or element.document
        return element.draft is self._draft and not is_known and bool(_GOES_ON.match(following))

    def _begin(self, text: str) -> None:
        draft = self._draft
        draft.line, draft.sentence = self._line() - text.count("\n"), self._sentence
        draft.is_running_text = self._sentence is not None
        draft.opens_paragraph, self._is_new_paragraph = self._is_new_paragraph, False
        document = draft.document = self._document or self._open[0]
        if not document.document:
            self._documents += 1
            document.document = self._documents

    def _end_text(self) -> None:
        """Notes go before the end tag of the element that they were in."""
        if self._draft.notes:
            self._break()
        self._draft.is_ended = bool(self._draft.parts)

    def _break(self, even_without_text: bool = False) -> None:
        draft = self._draft
        if not (draft.parts or even_without_text or len(draft.tags) > _MOST_LOOSE_TAGS):
            return
        self._draft = _Draft()
        if self._interrupted:
            outer = self._interrupted[-1][1]
            outer.notes += [draft, *draft.notes]
            outer.size += draft.size
            self._limit(outer)
            return
        self._held += [draft, *draft.notes]
        self._held_size += draft.size
        is_waiting = self._options.text_field and self._document is not None
        if even_without_text or not is_waiting or self._held_size > _LONGEST_WAIT:
            for held in self._held:
                held.is_sent = True
                self._send(self._finished(held), held.size)
            self._held, self._held_size = [], 0

    def _finished(self, draft: _Draft) -> Passage:
        text = "".join(draft.parts).rstrip()
        if draft.is_running_text and self._options.newlines != "break":
            keeps_hyphens = self._options.join_hyphens
            text = _UNBROKEN_LINE_END.sub(" ", text) if keeps_hyphens else text.replace("\n", " ")
        tags = [
            Tag(
                at,
                kind,
                _RENAMED.get(it.name, it.name),
                {} if kind == END else it.described(),
                it.is_block,
                it.document,
            )
            for at, kind, it in draft.tags
        ]
        if (document := draft.document) is None:
            return Passage(0, 0, "", tags, None, 0, {}, False, False)
        is_first, self._last_document = document is not self._last_document, document
        self._passages += 1
        return Passage(
            self._passages,
            max(draft.line, 1),
            text,
            tags,
            draft.sentence.attributes if draft.sentence else None,
            document.document,
            document.described(),
            is_first,
            draft.opens_paragraph or is_first,
        )


def _may_be_a_document(name: str, root: _Open) -> bool:
    return not (
        name in names.BLOCKS
        or name in names.WRAPPERS
        or root.name in names.DOCUMENTS | names.WRAPPERS
    )
