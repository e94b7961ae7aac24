"""The base's words with the user's, and the ambiguity classes that they then have."""

import numpy as np

from ...core.spelling import SECTION, Spelling
from ...core.words import Words
from ..common.lexicon import Lexicon
from ..common.stored import stored_array
from ..corpus.data import ONCE, Array, Sentences
from ..crf.features.word_classes import WordClasses
from .base import Base


class ExtendedLexicon(Lexicon):
    """New known words follow the base's, as rarer ones."""

    def __init__(self, base: Base, seen: Words, counts: Array) -> None:
        self._spelling_sections = {
            name: bytes(data) for name, data in base.sections.items() if name == SECTION
        }
        self.spelling, self.words, self._forms = Spelling(base.sections), Words(), []
        order = np.argsort(-counts, kind="stable").tolist()
        known = dict.fromkeys(base.words[: base.header["known_words"]])
        known |= dict.fromkeys(seen[word] for word in order if counts[word] >= ONCE)
        self.known_count, self.known_counts = len(known), counts[order]
        self._add(list(known))
        self.of_base = np.array(self._add(base.words))  # each of its words' new number
        self._stored_count = len(self.words)
        self.number_of = np.array(self._add([seen[word] for word in range(len(seen))]))
        self.plain, self.lower = np.array(self._forms, np.int64).T

    def renumbered(self, by_base_word: Array) -> Array:
        """With zeros for the other words."""
        by_word = np.zeros((len(self.words), *by_base_word.shape[1:]), by_base_word.dtype)
        by_word[self.of_base] = by_base_word
        return by_word


class ExtendedClasses(WordClasses):
    """A word of the base keeps its class, since the base's weights are for that one."""

    def __init__(
        self,
        base: Base,
        sentences: Sentences,
        lexicon: ExtendedLexicon,
        passages: int,
        heads: Array | None = None,
    ) -> None:
        super().__init__(sentences, lexicon, passages, heads)
        self._of_base = lexicon.renumbered(stored_array(base.sections, "classes", np.uint32, 2))

    def of(self, which: int, forms: Array, passages: Array | None = None) -> Array:
        stored = self._of_base[forms, which] * (forms >= 0)
        return np.where(stored, stored, super().of(which, forms, passages)).astype(np.uint32)
