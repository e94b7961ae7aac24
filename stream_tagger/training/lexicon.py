"""The words of a model: the training forms, commonest first, then their plain and lower forms."""

import numpy as np

from ..core.characters import forms
from ..core.words import Words
from .data import Array


class Lexicon:
    def __init__(self, seen: Words, counts: Array) -> None:
        order = np.argsort(-counts, kind="stable")
        self.words = Words(seen[word] for word in order.tolist())
        self.known_count = len(self.words)
        self.number_of = np.argsort(order)  # for a word as the corpus numbered it
        pairs: list[tuple[int, int]] = []
        while len(pairs) < len(self.words):
            plain, lower = forms(self.words[len(pairs)])
            pairs.append((self.words.add(plain), self.words.add(lower)))
        self.plain, self.lower = np.array(pairs, np.int64).T

    def __len__(self) -> int:
        return len(self.words)

    def sections(self) -> dict[str, bytes]:
        return self.words.sections("lexicon")
