"""Places an XML input's own tags among the sentences and tokens of VRT, so that they still nest.

A tag inside a word moves to the word's edge. An element that runs from the middle of one sentence
into another is closed at the end of each, and opened again.
"""
from ...core.base cimport u32
from ...core.batch cimport Batch, Sentence, sentences_of, source_of
from ...core.memory cimport Buffer, extend, reserve
from ..xml.tags cimport EMPTY, END, START
from .places cimport AFTER, BEFORE, OPENING, PLACES

from .attributes import start_tag

cdef enum:
    UNCLOSED = 0xFFFFFFFF

cdef struct Place:  # of a tag
    int kind
    u32 gap  # the token that it comes before
    u32 closing  # the gap of a start tag's end, if that is in the passage


def placed_elements(Batch batch, found):
    """What goes between the sentences, and what inside them, as a VrtWriter takes it."""
    cdef Layout layout = Layout(batch, found)
    ends = [first for first, _ in found.places[1:]] + [batch.sentence_count]
    for passage, (first, offset), end in zip(found.passages, found.places, ends):
        layout.add(passage, first, end, offset)
    return layout.outer, layout.inner


cdef class Layout:
    cdef Batch batch
    cdef object found
    cdef list outer, inner
    cdef list inside  # the start tags of the open elements that started inside a sentence
    cdef dict plain_tags  # as they are written, by kind and name
    cdef Buffer places, opened
    cdef size_t sentence, end  # the first of the passage's that has not ended; and their end
    cdef size_t last_place
    cdef bint is_within  # that sentence

    def __init__(self, Batch batch, found):
        self.batch, self.found, self.places, self.opened = batch, found, Buffer(), Buffer()
        self.outer, self.inner, self.inside, self.plain_tags = [], [], [], {}

    cdef int add(self, passage, size_t first, size_t end, size_t offset) except -1:
        """Its sentences are these, and its text starts at this offset in the batch's."""
        cdef list tags = passage.tags
        cdef size_t at
        self.sentence, self.end = first, end if self.start_of(first) < self.start_of(end) else first
        if passage.sentence is not None and self.sentence < self.end:
            attributes = {"id": f"{self.batch.id_prefix.decode()}{passage.number}", **passage.sentence}
            self.inner.append((PLACES * self.start_of(first) + OPENING, start_tag("s", attributes)))
        cdef const Place* places = self.find_places(tags, passage.text, offset)
        for at in range(len(tags)):
            self.add_tag(tags[at], places[at])
        self.move_to(self.start_of(self.end))
        return self.open_outside()

    cdef inline size_t start_of(self, size_t sentence) noexcept:
        if sentence < self.batch.sentence_count:
            return sentences_of(self.batch)[sentence].first
        return self.batch.token_count

    cdef const Place* find_places(self, list tags, str text, size_t offset) except NULL:
        cdef Place* places = <Place*>reserve(self.places, len(tags) * sizeof(Place))
        cdef size_t at, token = self.start_of(self.sentence), end = self.start_of(self.end)
        cdef Py_ssize_t counted = 0, character
        cdef const unsigned char* data = self.batch.text.data
        cdef int kind
        self.opened.size = 0
        for at in range(len(tags)):
            character, kind = (<tuple>tags[at])[0], (<tuple>tags[at])[1]
            token = end if character >= len(text) else token
            while token < end and counted < character:
                counted, offset = counted + 1, offset + 1
                while data[offset] & 0xC0 == 0x80:
                    offset += 1
            while token < end and (source_of(self.batch, token).end <= offset if kind == START
                                   else source_of(self.batch, token).start < offset):
                token += 1
            places[at] = Place(kind, token, UNCLOSED)
            if kind == START:
                (<size_t*>extend(self.opened, sizeof(size_t)))[0] = at
            elif kind == END and self.opened.size:
                self.opened.size -= sizeof(size_t)
                places[(<size_t*>(self.opened.data + self.opened.size))[0]].closing = token
        return places

    cdef int add_tag(self, tuple tag, Place place) except -1:
        cdef bint ends_inside = place.kind == END and self.inside
        self.move_to(<Py_ssize_t>place.gap - ends_inside)
        cdef bint is_between = not self.is_within and place.gap == self.start_of(self.sentence)
        if ends_inside:
            if not is_between:  # or else the last sentence's end has closed it
                self.put_inside(PLACES * <Py_ssize_t>place.gap - PLACES + AFTER, tag)
            self.inside.pop()
        elif place.kind == END or (is_between and self.stays_outside(place, tag[4])):
            if place.kind == START:
                self.open_outside()
            self.outer.append((self.sentence, self.written(tag, place.kind)))
        else:
            self.put_inside(PLACES * place.gap + BEFORE, tag)
            if place.kind == START:
                self.inside.append(tag)
        return 0

    cdef int stays_outside(self, Place place, bint is_block) except -1:
        cdef size_t closing = self.sentence
        if self.sentence == self.end:
            return True
        if self.inside or place.closing == UNCLOSED:
            return not self.inside
        while self.start_of(closing) < place.closing:
            closing += 1
        return self.start_of(closing) == place.closing and (is_block or closing != self.sentence + 1)

    cdef int move_to(self, Py_ssize_t token) except -1:
        """End the sentences that come before it."""
        cdef Sentence* sentences = sentences_of(self.batch)
        while self.sentence < self.end and sentences[self.sentence].end <= token:
            self.begin_sentence()
            for tag in reversed(self.inside):
                self.inner.append(
                    (PLACES * (sentences[self.sentence].end - 1) + AFTER, self.written(tag, END)))
            self.sentence, self.is_within = self.sentence + 1, False
        return 0

    cdef int begin_sentence(self) except -1:
        if not self.is_within:
            self.is_within, self.last_place = True, PLACES * self.start_of(self.sentence) + BEFORE
            for tag in self.inside:
                self.inner.append((self.last_place, self.written(tag, START)))
        return 0

    cdef int put_inside(self, Py_ssize_t place, tuple tag) except -1:
        self.begin_sentence()
        self.last_place = max(<Py_ssize_t>self.last_place, place)
        self.inner.append((self.last_place, self.written(tag, tag[1])))
        return 0

    cdef int open_outside(self) except -1:
        """Those that go on after the passage's last sentence."""
        for tag in self.inside:
            self.outer.append((self.sentence, self.written(tag, START)))
        del self.inside[:]
        return 0

    cdef bytes written(self, tuple tag, int kind):
        _, _, name, attributes, _, document = tag
        ending = "/>" if kind == EMPTY else ">"
        if kind != END and document:
            return start_tag(name, self.found.all_fields(document, attributes or {}), ending)
        if kind != END and attributes:
            return start_tag(name, attributes, ending)
        if (kind, name) not in self.plain_tags:
            self.plain_tags[kind, name] = f"<{'/' if kind == END else ''}{name}{ending}\n".encode()
        return self.plain_tags[kind, name]
