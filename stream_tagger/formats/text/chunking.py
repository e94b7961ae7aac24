"""Cuts running prose into chunks, so that its sentences do not depend on them."""

import re
from collections.abc import Iterator

from ..._errors import InputError
from ...core.vector import count_newlines
from ...storage.encodings import repaired, without_marks
from ...text.tokeniser import Tokeniser
from ..common.base import Chunk
from ..common.chunking import failing_at
from ..common.long_lines import stand_in
from ..common.options import FormatOptions
from .sentences import SentenceFinder

_LEAST_PATIENCE = 1 << 20
_USUAL_PART = 1 << 20  # one block takes more memory than as much text in paragraphs
_SPACE = re.compile(rb"[ \t\n]")


def endless_complaint(limit: int) -> str:
    return f"the line has no sentence end in {limit:,} bytes (see --max-line-bytes)"


class ProseChunker:
    """A chunk ends with a block: at a line end where the tokeniser would end a sentence anyway.

    A block that outlasts its patience starts a chunk, and is cut inside. Those cuts count from the
    block's start, so they are the same wherever a pipe's pauses have put the ones before.
    """

    def __init__(self, options: FormatOptions, tokeniser: Tokeniser) -> None:
        self._limit, self._may_drop = options.max_line_bytes, options.on_error != "fail"
        self._blocks = _BlockEnds(options, tokeniser)
        self._finder = SentenceFinder(tokeniser)
        self._held = bytearray()  # the text that is in no chunk yet
        self._first_line = self._part = 1  # of that text
        self._unspaced = 0  # so much of it has no place to cut, and awaits a space
        self._dropped = 0  # bytes that came before it, and were such a run over the limit

    def chunks(self, pieces: Iterator[bytes], eager: bool) -> Iterator[Chunk | None]:
        with failing_at(lambda: self._first_line + count_newlines(self._held)):
            for piece in pieces:
                self._held += piece
                while chunk := self._next(paused=eager and not piece):
                    yield chunk
                if not piece:
                    yield None
        if self._dropped:
            yield Chunk(stand_in(self._dropped), self._first_line, self._part)
        elif self._held or self._first_line == self._part == 1:  # an empty input is one chunk too
            yield Chunk(bytes(self._held), self._first_line, self._part)

    def _next(self, paused: bool) -> Chunk | None:
        if self._unspaced or self._dropped:
            return self._up_to_space()
        size, is_overlong = self._blocks.find(self._held, paused)
        if is_overlong and not (size := self._cut_in_block(line_end=size)):
            self._unspaced = self._blocks.patience
            return self._up_to_space()
        return self._take(size) if size else None

    def _cut_in_block(self, line_end: int) -> int:
        """Between sentences; or else at that line end, if it is not 0; or else between tokens."""
        text = bytes(self._held[: self._blocks.patience])
        size = self._finder.last_cut(text[:_USUAL_PART])
        if not size and len(text) > _USUAL_PART:
            size = self._finder.last_cut(text)
        if size or line_end:
            return size or line_end
        return self._finder.last_gap(text) if len(text) < self._limit else 0

    def _up_to_space(self) -> Chunk | None:
        """The held text starts with one token, or one sentence, that may be over the limit."""
        space = _SPACE.search(self._held, self._unspaced)
        size = space.end() if space else len(self._held)
        # Its last byte counts, unless that is the line's end.
        length = self._dropped + size - (space is not None and space[0] == b"\n")
        if length <= self._limit:
            self._unspaced = 0 if space else size
            return self._take(size) if space else None
        if not self._may_drop:
            cause = f"{endless_complaint(self._limit)}; --on-error skip would go on"
            raise InputError(cause, self._first_line)
        self._unspaced, self._dropped = 0, 0 if space else length
        if not space:
            self._held.clear()
            return None
        chunk = self._take(size)
        return chunk._replace(data=stand_in(length) + (b"" if chunk.ends_in_line else b"\n"))

    def _take(self, size: int) -> Chunk:
        with memoryview(self._held) as view:
            data = bytes(view[:size])
        chunk = Chunk(data, self._first_line, self._part, ends_in_line=not data.endswith(b"\n"))
        del self._held[:size]
        lines = count_newlines(data)
        self._first_line += lines
        self._part = (1 if lines else self._part) + chunk.ends_in_line
        self._blocks.start_chunk()
        return chunk


class _BlockEnds:
    """Finds the line ends at which a chunk may end."""

    def __init__(self, options: FormatOptions, tokeniser: Tokeniser) -> None:
        self._tokeniser = tokeniser
        self._every_line_ends = options.newlines == "break" and not options.join_hyphens
        self._target = min(options.chunk_bytes, options.max_line_bytes) - 1
        self.patience = min(max(options.chunk_bytes, _LEAST_PATIENCE), options.max_line_bytes)
        self.start_chunk()

    def start_chunk(self) -> None:
        self._searched = self._target  # from the target to here, no line ends a sentence
        self._searched_in_pause = 0  # nor does any before this
        self._block_start: int | None = None  # of the block that holds the target

    def find(self, held: bytearray, paused: bool) -> tuple[int, bool]:
        """The next chunk's size or 0, and whether the text starts with a block that is too long.

        If so, the size is only a last resort: a line end that may be inside a sentence.
        """
        size, is_overlong = self._first_past_target(held)
        if is_overlong and (start := self._start_of_block(held)):
            return start, False
        if paused and not (size or is_overlong):
            size = self._last_between(held, self._searched_in_pause, len(held))
            self._searched_in_pause = max(held.rfind(b"\n"), 0)
        return size, is_overlong

    def _first_past_target(self, held: bytearray) -> tuple[int, bool]:
        while self._searched < len(held):
            start = held.rfind(b"\n", 0, self._searched) + 1
            end = held.find(b"\n", self._searched)
            if (end if end >= 0 else len(held)) - start > self.patience:
                return start, True
            if end < 0:
                self._searched = len(held)
            elif (ends_sentence := self._ends_sentence(held, end)) is None:
                self._searched = end
                break
            elif ends_sentence:
                return end + 1, False
            elif end >= self.patience and end >= self._start_of_block(held) + self.patience:
                return end + 1, True
            else:
                self._searched = end + 1
        return 0, False

    def _start_of_block(self, held: bytearray) -> int:
        if self._block_start is None:
            self._block_start = self._last_between(held, 0, self._target)
        return self._block_start

    def _last_between(self, held: bytearray, start: int, end: int) -> int:
        while (end := held.rfind(b"\n", start, end)) >= 0:
            if self._ends_sentence(held, end):
                return end + 1
        return 0

    def _ends_sentence(self, held: bytearray, end: int) -> bool | None:
        """Whether the line that ends here surely does. None if the next line has yet to come."""
        line = held[held.rfind(b"\n", 0, end) + 1 : end]
        if not line.strip() or self._every_line_ends:
            return True
        enough = end + 1 + self.patience + 1  # of a line that will be cut
        if (next_end := held.find(b"\n", end + 1, enough)) < 0:
            if len(held) < enough:
                return None
            next_end = enough
        lines = (repaired(without_marks(bytes(text))) for text in (line, held[end + 1 : next_end]))
        return self._tokeniser.ends_block(*lines)
