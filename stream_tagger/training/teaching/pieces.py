"""Cuts words into an encoder's pieces, and sentences into batches that need little padding."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..corpus.data import Array

CASES = 4  # none or lower, mixed, a capital first, all capitals
_MOST_OF_A_WORD = 8  # pieces; a long address would crowd out its sentence
_MOST_CHARACTERS = 200  # of a word, likewise


class Window(NamedTuple):
    """A sentence, or as much of one as the encoder takes at once."""

    words: Sequence[str]
    first: int  # the number of its first word, among those of all the sentences
    size: int  # in pieces


class Batch(NamedTuple):
    pieces: Array  # [window, piece]
    is_piece: Array  # and not padding
    ends: Array  # [word, first or last]: where its pieces are, once `pieces` is flat
    cases: Array  # [word]
    tokens: Array  # [word]: its number


class Cutter:
    """Each word is cut alone, so no piece spans two words, even in a script without spaces."""

    def __init__(self, tokenizer: Any, most_pieces: int) -> None:
        self._tokenizer = tokenizer
        probe = tokenizer("a", return_special_tokens_mask=True)
        ids, is_special = probe["input_ids"], probe["special_tokens_mask"]
        self._before = ids[: is_special.index(0)]
        self._after = ids[len(ids) - is_special[::-1].index(0) :]
        self._padding = tokenizer.pad_token_id or 0
        self.most_pieces = most_pieces
        self._most_of_a_word = min(_MOST_OF_A_WORD, most_pieces - len(self._before + self._after))
        self._pieces: dict[str, list[int]] = {}

    def windows(self, sentences: Sequence[Sequence[str]]) -> list[list[Window]]:
        """For each sentence."""
        self._cut(set(chain.from_iterable(sentences)) - self._pieces.keys())
        found, first = [], 0
        for words in sentences:
            found.append(list(self._windows_of(words, first)))
            first += len(words)
        return found

    def unknown_share(self, sentences: Sequence[Sequence[str]]) -> float:
        """Of the words, those that are nothing but the piece for all that the encoder lacks."""
        words = list(chain.from_iterable(sentences))
        self._cut(set(words) - self._pieces.keys())
        unknown = {self._tokenizer.unk_token_id}
        return sum(unknown.issuperset(self._pieces[word]) for word in words) / len(words)

    def _cut(self, new_words: set[str]) -> None:
        words = list(new_words)
        texts = [f" {word[:_MOST_CHARACTERS]}" for word in words]
        cut = self._tokenizer(texts, add_special_tokens=False)["input_ids"] if texts else []
        firsts = {pieces[0] for pieces in cut if len(pieces) > 1}
        spaces = {piece for piece in firsts if not self._tokenizer.decode([piece]).strip()}
        for word, pieces in zip(words, cut, strict=True):
            # Running text has no space before a comma or a Chinese word, and each piece takes time.
            if len(pieces) > 1 and pieces[0] in spaces and not _is_cased_or_a_digit(word[0]):
                pieces = pieces[1:]
            if len(pieces) > self._most_of_a_word:
                pieces = pieces[: self._most_of_a_word - 1] + pieces[-1:]
            self._pieces[word] = pieces or [self._tokenizer.unk_token_id or self._padding]

    def _windows_of(self, words: Sequence[str], first: int) -> Iterator[Window]:
        empty = len(self._before) + len(self._after)
        start, size = 0, empty
        for at, word in enumerate(words):
            if size + len(self._pieces[word]) > self.most_pieces:
                yield Window(words[start:at], first + start, size)
                start, size = at, empty
            size += len(self._pieces[word])
        yield Window(words[start:], first + start, size)

    def batch(self, windows: Sequence[Window]) -> Batch:
        sizes = np.array([window.size for window in windows])
        pieces = np.full((len(windows), sizes.max()), self._padding, np.int64)
        ends = []
        for row, window in enumerate(windows):
            of_words = [self._pieces[word] for word in window.words]
            pieces[row, : window.size] = [*self._before, *chain(*of_words), *self._after]
            bounds = np.cumsum([row * pieces.shape[1] + len(self._before), *map(len, of_words)])
            ends.append(np.stack([bounds[:-1], bounds[1:] - 1], axis=1))
        return Batch(
            pieces,
            np.arange(pieces.shape[1]) < sizes[:, None],
            np.concatenate(ends),
            np.array([_case_of(word) for window in windows for word in window.words]),
            np.concatenate([window.first + np.arange(len(window.words)) for window in windows]),
        )


def grouped(windows: Sequence[Window], most_pieces: int) -> list[list[Window]]:
    """By their size. Those of one size keep their order."""
    groups: list[list[Window]] = []
    for window in sorted(windows, key=lambda window: window.size):
        if not groups or (len(groups[-1]) + 1) * window.size > most_pieces:
            groups.append([])
        groups[-1].append(window)
    return groups


def _is_cased_or_a_digit(character: str) -> bool:
    return character.isdigit() or character.lower() != character.upper()


def _case_of(word: str) -> int:
    return (word != word.lower()) + word[:1].isupper() + (len(word) > 1 and word.isupper())
