"""Places an XML input's own tags among the sentences and tokens of VRT, so that they still nest.

A tag inside a word moves to the word's edge. An element that runs from the middle of one sentence
into another is closed at the end of each, and opened again.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from ...core.batch import Batch
from ..xml.findings import EMPTY, END, START, Passage, Passages, Tag
from .attributes import start_tag
from .loops import Place

Markup = list[tuple[int, bytes]]
_OPENING, _BEFORE, _AFTER, _PLACES = map(
    int, (Place.OPENING, Place.BEFORE, Place.AFTER, Place.PLACES)
)


def placed_elements(batch: Batch, found: Passages) -> tuple[Markup, Markup]:
    """What goes between the sentences, and what inside them, as a VrtWriter takes it."""
    layout, bounds = _Layout(found), batch.sentence_bounds()
    sources = batch.sources.numbers()
    starts, ends = sources[::2], sources[1::2]
    followers = [first for first, _ in found.places[1:]] + [batch.sentence_count]
    for passage, (first, offset), end in zip(found.passages, found.places, followers, strict=False):
        own = bounds[first : end + 1]
        if passage.sentence and own[0] < own[-1]:
            attributes = {"id": f"{batch.id_prefix.decode()}{passage.number}", **passage.sentence}
            layout.inner.append((_PLACES * own[0] + _OPENING, start_tag("s", attributes)))
        gaps = _gaps(passage, offset, starts, ends, own[0], own[-1])
        layout.add(passage.tags, gaps, first, own if own[0] < own[-1] else own[:1])
    return layout.outer, layout.inner


def _gaps(
    passage: Passage, offset: int, starts: Sequence[int], ends: Sequence[int], first: int, end: int
) -> list[int]:
    """For each tag, the token that it comes before. `offset` is that of the text in the batch."""
    text, gaps, counted = passage.text, [], 0
    is_ascii = text.isascii()
    for tag in passage.tags:
        if tag.offset >= len(text):
            first = end
        elif tag.offset:
            offset += tag.offset - counted if is_ascii else len(text[counted : tag.offset].encode())
            counted = tag.offset
            if tag.kind == START:
                first = bisect_right(ends, offset, first, end)
            else:
                first = bisect_left(starts, offset, first, end)
        gaps.append(first)
    return gaps


class _Layout:
    def __init__(self, found: Passages) -> None:
        self.outer: Markup = []
        self.inner: Markup = []
        self._found = found
        self._inside: list[Tag] = []  # the open elements that started inside a sentence

    def add(self, tags: list[Tag], gaps: list[int], sentence: int, bounds: Sequence[int]) -> None:
        """A passage's. Its sentences start with this one, and have these bounds."""
        self._first, self._bounds = sentence, bounds
        self._done, self._is_within = 0, False  # of its sentences; and whether the next has begun
        closings = _closing_gaps(tags, gaps)
        for at, (tag, gap) in enumerate(zip(tags, gaps, strict=True)):
            ends_inside = tag.kind == END and bool(self._inside)
            self._move_to(gap - ends_inside)
            is_between = not self._is_within and gap == bounds[self._done]
            if ends_inside:
                if not is_between:  # or else the last sentence's end has closed it
                    self._put_inside(_PLACES * (gap - 1) + _AFTER, tag)
                self._inside.pop()
            elif is_between and self._stays_outside(tag, gap, closings.get(at)):
                if tag.kind == START:
                    self._open_outside()
                self.outer.append((sentence + self._done, self._written(tag)))
            else:
                self._put_inside(_PLACES * gap + _BEFORE, tag)
                if tag.kind == START:
                    self._inside.append(tag)
        self._move_to(bounds[-1])
        self._open_outside()

    def _stays_outside(self, tag: Tag, gap: int, closing: int | None) -> bool:
        bounds = self._bounds
        if tag.kind == END or gap == bounds[-1]:
            return True
        if self._inside:
            return False
        if closing is None:
            return True
        ends_between = bounds[bisect_left(bounds, closing)] == closing
        return ends_between and (tag.is_block or closing != bounds[self._done + 1])

    def _move_to(self, token: int) -> None:
        """End the sentences that come before it."""
        while self._done + 1 < len(self._bounds) and self._bounds[self._done + 1] <= token:
            self._begin_sentence()
            self._done, self._is_within = self._done + 1, False
            last = _PLACES * (self._bounds[self._done] - 1) + _AFTER
            self.inner += [(last, _end_tag(tag)) for tag in reversed(self._inside)]

    def _begin_sentence(self) -> None:
        if not self._is_within:
            self._is_within, self._place = True, _PLACES * self._bounds[self._done] + _BEFORE
            self.inner += [(self._place, self._written(tag)) for tag in self._inside]

    def _put_inside(self, place: int, tag: Tag) -> None:
        self._begin_sentence()
        self._place = max(self._place, place)
        self.inner.append((self._place, self._written(tag)))

    def _open_outside(self) -> None:
        """Those that go on after the passage's last sentence."""
        self.outer += [(self._first + self._done, self._written(tag)) for tag in self._inside]
        self._inside.clear()

    def _written(self, tag: Tag) -> bytes:
        if tag.kind == END:
            return _end_tag(tag)
        fields = (
            self._found.all_fields(tag.document, tag.attributes) if tag.document else tag.attributes
        )
        return start_tag(tag.name, fields, "/>" if tag.kind == EMPTY else ">")


def _end_tag(tag: Tag) -> bytes:
    return f"</{tag.name}>\n".encode()


def _closing_gaps(tags: list[Tag], gaps: list[int]) -> dict[int, int]:
    """By the number of each start tag whose element ends in the passage."""
    closings, opened = {}, []
    for at, tag in enumerate(tags):
        if tag.kind == START:
            opened.append(at)
        elif tag.kind == END and opened:
            closings[opened.pop()] = gaps[at]
    return closings
