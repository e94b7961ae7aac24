"""Asks the model's tokeniser where a block of prose may be cut, and shows it little of that."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ...core.batch import Batch
from ...core.characters import is_clean
from ...core.words import Words
from ...storage.encodings import without_marks
from ...text.tokeniser import Tokeniser
from .loops import last_token_start, sentence_starts

_CONTEXT = 8 << 10  # bytes; the farthest look is for an opening quote, 1,000 tokens back
_WIDEST_SEARCH = 256 << 10  # bytes at once
_MOST_TRIES = 8
_NOT_TEXT = re.compile("[\0\udc80-\udcff]")


class SentenceFinder:
    """It takes any bytes, and gives places in them."""

    def __init__(self, tokeniser: Tokeniser) -> None:
        self._tokeniser = tokeniser
        self._batch = Batch(Words())

    def starts(self, text: bytes) -> list[int]:
        """Of every sentence but the first."""
        return sentence_starts(self._scanned(text))

    def last_cut(self, text: bytes) -> int:
        """The start of a sentence near the end of this text, which goes on; 0 if there is none.

        If it can, it takes one at which the two sides read alone just as they do together.
        """
        ahead = min(_CONTEXT, len(text) // 8)
        last_resort = 0
        for start, end in _stretches_backwards(len(text) - ahead):
            offset = max(start - _CONTEXT, 0)
            window = text[offset : end + ahead]
            places = [_before_indent(window, at) for at in reversed(self.starts(window))]
            places = [at for at in places if offset + at >= start]
            # The window's end may have misled the tokeniser about those near it.
            if sure := [at for at in places if offset + at <= end][:_MOST_TRIES]:
                return offset + self._first_harmless(window, sure)
            if places and not last_resort:
                last_resort = offset + places[-1]
        return last_resort

    def last_gap(self, text: bytes) -> int:
        """The start of a token near the end of this text, after a space if it can be; or 0."""
        offset = max(len(text) - 2 * _CONTEXT, 0)
        if (space := text.rfind(b" ", offset)) >= 0:
            return space + 1
        start = last_token_start(self._scanned(text[offset:]), _CONTEXT)
        return start and offset + start

    def _first_harmless(self, window: bytes, places: list[int]) -> int:
        """Or else the first."""
        whole = self._sentences(window)
        for at in places:
            if self._sentences(window[:at]) + self._sentences(window[at:]) == whole:
                return at
        return places[0]

    def _sentences(self, text: bytes) -> list[list[str]]:
        batch = self._scanned(without_marks(text))
        words, bounds = batch.words.strings(), batch.sentence_bounds()
        return [words[first:end] for first, end in pairwise(bounds)]

    def _scanned(self, text: bytes) -> Batch:
        if not is_clean(text):
            # An apostrophe takes one byte too, and stays with the word or the stop that it touches.
            text = _NOT_TEXT.sub("'", text.decode("utf-8", "surrogateescape")).encode()
        self._batch.load(text)
        self._tokeniser.scan_prose(self._batch)
        return self._batch


def _stretches_backwards(end: int) -> Iterator[tuple[int, int]]:
    """The first nearly always has a sentence end. They grow, to tokenise little twice."""
    size = _CONTEXT
    while end > 0:
        yield max(end - size, 0), end
        end, size = end - size, min(2 * size, _WIDEST_SEARCH)


def _before_indent(text: bytes, at: int) -> int:
    """A sentence that starts its line takes all of that."""
    before = text[:at].rstrip(b" \t")
    return len(before) if before.endswith(b"\n") else at
