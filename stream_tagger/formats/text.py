"""Raw text: a sentence a line, or running prose."""

import re
from array import array

from ..core.batch import Batch
from ..core.words import Words
from ..storage.encodings import repaired, without_marks
from ..text.tokeniser import Tokeniser
from .base import Reader, Setup
from .chunking import Cuts
from .lines import LineFormat, ScannerReader, require_tokeniser
from .options import FormatOptions

_CONTEXT = 1024  # bytes on each side of a line end that the tokeniser is shown
_LEAST_PATIENCE = 1 << 20
_MAY_END_A_SENTENCE = re.compile("[.!?]|…|。|؟|।".encode())
_ENDING = 24  # bytes at a line's end in which such a mark may stand, before its closing quotes


class Text(LineFormat):
    name = "text"
    is_output = False

    def is_prose(self, options: FormatOptions) -> bool:
        return options.split_sentences

    def cuts(self, options: FormatOptions, tokeniser: Tokeniser | None) -> Cuts:
        if self.is_prose(options):
            return _ProseCuts(options, tokeniser)
        return super().cuts(options, tokeniser)

    def reader(self, setup: Setup) -> Reader:
        tokeniser = require_tokeniser(setup)
        if setup.options.split_sentences:
            return ScannerReader(setup, tokeniser.scan_prose)
        return ScannerReader(setup, tokeniser.scan_lines)


class _ProseCuts(Cuts):
    """Cuts after a blank line, or at a line end where the tokeniser would end a sentence anyway.

    So the sentences do not depend on the chunks. Only text that goes on for a whole chunk, and a
    mebibyte at least, without such a place is cut at the next line end, to bound memory.
    """

    always_cuts = True

    def __init__(self, options: FormatOptions, tokeniser: Tokeniser | None) -> None:
        """Without a tokeniser, only blank lines end sentences."""
        super().__init__(options)
        self._tokeniser = tokeniser
        self._batch = Batch(Words())
        self._patience = min(max(self.target, _LEAST_PATIENCE), options.max_line_bytes)
        self._start_chunk()

    def _start_chunk(self) -> None:
        self._searched = self.target  # from the target to here, no line ends a sentence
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
            self._deadline = self._last_between(held, 0, self.target) + self._patience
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
        return self._batch.words.ids(words), self._batch.sentence_bounds()[:-1]
