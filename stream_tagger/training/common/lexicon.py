"""The words of a model: the known ones, commonest first, then their plain and lower forms."""

from functools import cached_property

import numpy as np

from ...core.spelling import Spelling
from ...core.words import Words
from ..corpus.data import Array
from .spelling import learn_spelling


class Lexicon:
    """Words that are too rare to be known come last. Its length is that of the stored part."""

    def __init__(
        self,
        seen: Words,
        counts: Array,
        least: float,
        stores_all: bool = False,
        spelled_as: "Lexicon | None" = None,
    ) -> None:
        """A word is known from a count of `least`, and the commonest always is."""
        order = np.argsort(-counts, kind="stable").tolist()
        self.known_count = int(np.count_nonzero(counts >= min(least, counts.max())))
        self.known_counts = counts[order[: self.known_count]]
        known = [seen[word] for word in order[: self.known_count]]
        self._spelling_sections: dict[str, bytes] = (
            spelled_as._spelling_sections
            if spelled_as
            else learn_spelling(zip(known, self.known_counts.tolist(), strict=True))
        )
        self.spelling = Spelling(self._spelling_sections)
        self.words = Words()
        self._forms: list[tuple[int, int]] = []
        numbers = self._add(known)
        with_forms = len(self.words)
        numbers += self._add([seen[word] for word in order[self.known_count :]])
        self._stored_count = len(self.words) if stores_all else with_forms
        self.number_of = np.array(numbers)[np.argsort(order)]  # by the corpus's number
        self.plain, self.lower = np.array(self._forms, np.int64).T

    def _add(self, words: list[bytes]) -> list[int]:
        numbers = list(map(self.words.add, words))
        while len(self._forms) < len(self.words):
            plain, lower = self.spelling.forms(self.words[len(self._forms)])
            self._forms.append((self.words.add(plain), self.words.add(lower)))
        return numbers

    def __len__(self) -> int:
        return self._stored_count

    @cached_property
    def sections(self) -> dict[str, bytes]:
        stored = Words(self.words[word] for word in range(len(self)))
        return stored.sections("lexicon") | self._spelling_sections
