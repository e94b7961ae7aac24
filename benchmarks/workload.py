"""Builds the workload: Brown's sentences shuffled, with 2% made-up words that never repeat."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import zstandard

from .corpora import Sentence, brown_files, read_brown

NOVEL_SHARE = 0.02
_NOVEL_LETTERS = 8
_STRIDE = 0x1E3779B97F  # shares no factor with 26, so its multiples visit every spelling once


class Workload:
    def __init__(self, sentences: list[Sentence] | None = None) -> None:
        sentences = sentences or read_brown(brown_files())
        self._words = np.array([word for sentence in sentences for word, _ in sentence], object)
        self._bounds = np.cumsum([0, *map(len, sentences)])
        self._random, self._made_up = np.random.default_rng(0), 0
        self._stream = self._forever()

    def _novel_words(self, count: int) -> list[str]:
        first, self._made_up = self._made_up + 1, self._made_up + count
        numbers = np.arange(first, first + count) * _STRIDE % 26**_NOVEL_LETTERS
        letters = numbers[:, None] // 26 ** np.arange(_NOVEL_LETTERS) % 26 + ord("a")
        return letters.astype("<u4").view(f"<U{_NOVEL_LETTERS}").ravel().tolist()

    def _forever(self) -> Iterator[list[str]]:
        while True:
            words = self._words.copy()
            replaced = self._random.random(len(words)) < NOVEL_SHARE
            words[replaced] = self._novel_words(int(replaced.sum()))
            listed, bounds = words.tolist(), self._bounds.tolist()
            for number in self._random.permutation(len(bounds) - 1).tolist():
                yield listed[bounds[number] : bounds[number + 1]]

    def sentences(self, tokens: int) -> Iterator[list[str]]:
        """The next sentences, until there are this many tokens."""
        while tokens > 0:
            sentence = next(self._stream)
            tokens -= len(sentence)
            yield sentence

    def write(
        self,
        folder: Path,
        tokens: int,
        shards: int,
        suffix: str = ".txt",
        render: Callable[[list[str]], str] = " ".join,
    ) -> Path:
        folder.mkdir(parents=True)
        for number in range(shards):
            with zstandard.open(
                folder / f"{number:05}{suffix}.zst", "wt", encoding="utf-8"
            ) as file:
                file.writelines(render(words) + "\n" for words in self.sentences(tokens // shards))
        return folder


def as_conllu(words: list[str]) -> str:
    return "".join(f"{at}\t{word}" + "\t_" * 8 + "\n" for at, word in enumerate(words, 1))
