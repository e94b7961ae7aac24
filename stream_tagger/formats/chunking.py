"""Finds where a chunk may end. Resumed jobs rely on these places staying where they are."""

import re
from array import array
from typing import Protocol

from ..core.batch import Batch
from ..core.words import Words
from ..storage.encodings import repaired, without_marks
from ..text.tokeniser import Tokeniser
from .options import ReadingOptions

_LOOK_BACK = 256  # for a cut whose pattern began in the previous piece
_LINE_LOOK_BACK = 1 << 19
_BLANK = rb"\n[ \t]*\n"
_VERTICAL = _BLANK + rb"|\n</s>\n|\n(?=<s[ >])"
_SPLIT_VERTICAL = _VERTICAL + rb"|\n[.!?](?:[\t ][^\n]*)?\n"
_PATTERNS = {"conllu": _BLANK, "csts": rb"\n(?=<s[ >])", "vertical": _VERTICAL}

_CONTEXT = 1024  # bytes on each side of a line end that the tokeniser is shown
_LEAST_PATIENCE = 1 << 20
_MAY_END_A_SENTENCE = re.compile("[.!?]|…|。|؟|।".encode())
_ENDING = 24  # bytes at a line's end in which such a mark may stand, before its closing quotes


class Cuts(Protocol):
    def find(self, held: bytearray, paused: bool) -> int:
        """The size of the next chunk, or 0 if more text is needed. The caller removes a chunk.

        It is the first place past the target size or, if `paused`, the last place of all.
        """


def target_size(reading: ReadingOptions) -> int:
    return min(reading.chunk_bytes, reading.max_line_bytes) - 1


def is_prose(format: str, reading: ReadingOptions) -> bool:
    return format == "text" and reading.split_sentences


def cuts_for(format: str, reading: ReadingOptions, tokeniser: Tokeniser | None) -> Cuts:
    if is_prose(format, reading):
        return _ProseCuts(reading, tokeniser)
    if format == "vertical" and reading.split_sentences:
        return _PatternCuts(_SPLIT_VERTICAL, reading)
    return _PatternCuts(_PATTERNS.get(format), reading)


class _PatternCuts:
    """A chunk may end where the pattern does; without one, after any line."""

    def __init__(self, pattern: bytes | None, reading: ReadingOptions) -> None:
        self._pattern, self._spans_lines = re.compile(pattern or rb"\n"), pattern is not None
        self._target, self._searched = target_size(reading), 0

    def find(self, held: bytearray, paused: bool) -> int:
        start, self._searched = max(self._target, self._searched), 0
        if start < len(held) and (match := self._pattern.search(held, start)):
            return match.end()
        if paused and (ends := [match.end() for match in self._pattern.finditer(held)]):
            return ends[-1]
        self._searched = max(len(held) - _LOOK_BACK, 0)
        if self._spans_lines and len(held) > self._target:
            last_line = held.rfind(b"\n", -_LINE_LOOK_BACK)
            if last_line > 0:
                self._searched = min(self._searched, last_line)
        return 0


class _ProseCuts:
    """Cuts after a blank line, or at a line end where the tokeniser would end a sentence anyway.

    So the sentences do not depend on the chunks. Only text that goes on for a whole chunk, and a
    mebibyte at least, without such a place is cut at the next line end, to bound memory.
    """

    def __init__(self, reading: ReadingOptions, tokeniser: Tokeniser | None) -> None:
        self._tokeniser, self._batch = tokeniser, Batch(Words())
        self._target = target_size(reading)
        self._patience = min(max(self._target, _LEAST_PATIENCE), reading.max_line_bytes)
        self._start_chunk()

    def _start_chunk(self) -> None:
        self._searched = self._target  # from the target to here, no line ends a sentence
        self._searched_in_pause = 0  # nor does any before this
        self._deadline: int | None = None

    def find(self, held: bytearray, paused: bool) -> int:
        cut = self._first_past_target(held)
        if paused and not cut:
            cut = self._last_between(held, self._searched_in_pause, len(held))
            self._searched_in_pause = max(held.rfind(b"\n"), 0)
        if cut:
            self._start_chunk()
        return cut

    def _first_past_target(self, held: bytearray) -> int:
        while (end := held.find(b"\n", self._searched)) >= 0:
            ends_sentence = self._ends_sentence(held, end)
            if ends_sentence is None:
                self._searched = end
                return 0
            if ends_sentence or self._is_overdue(held, end):
                return end + 1
            self._searched = end + 1
        self._searched = max(self._searched, len(held))
        return 0

    def _is_overdue(self, held: bytearray, end: int) -> bool:
        """Counts from the last sentence end, since a pipe's chunks may start anywhere before it."""
        if end < self._patience:
            return False
        if self._deadline is None:
            self._deadline = self._last_between(held, 0, self._target) + self._patience
        return end >= self._deadline

    def _last_between(self, held: bytearray, start: int, end: int) -> int:
        while (end := held.rfind(b"\n", start, end)) >= 0:
            if self._ends_sentence(held, end):
                return end + 1
        return 0

    def _ends_sentence(self, held: bytearray, end: int) -> bool | None:
        """Whether the line that ends here does. None if that depends on text still to come."""
        line = bytes(held[held.rfind(b"\n", 0, end) + 1 : end]).rstrip(b" \t")
        if not line:
            return True
        if not (self._tokeniser and _MAY_END_A_SENTENCE.search(line[-_ENDING:])):
            return False
        following, newline, _ = bytes(held[end + 1 : end + 1 + _CONTEXT]).partition(b"\n")
        if not newline and len(following) < _CONTEXT:
            return None
        line_end = b" \n" if held[end - 1] in b" \t" else b"\n"
        words, before = Words(), line[-_CONTEXT:] + line_end
        alone, _ = self._tokenised(self._tokeniser, before, words)
        together, starts = self._tokenised(self._tokeniser, before + following, words)
        return len(alone) in starts and together[: len(alone)] == alone

    def _tokenised(
        self, tokeniser: Tokeniser, text: bytes, words: Words
    ) -> tuple["array[int]", "array[int]"]:
        """The words' numbers, and each sentence's first token."""
        self._batch.load(repaired(without_marks(text)))
        tokeniser.scan_prose(self._batch)
        sentences = array("I", self._batch.sentence_table())
        return array("I", self._batch.word_ids(words)), sentences[::6]
