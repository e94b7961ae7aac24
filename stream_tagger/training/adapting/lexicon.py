"""The base's words with the user's, and the ambiguity classes that they then have."""

import numpy as np

from ...core.spelling import SECTION, Spelling
from ...core.words import Words
from ...model.gold_words import GoldWords
from ..common.lexicon import Lexicon
from ..common.stored import stored_array, stored_words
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
        known = _known(base.words[: base.header["known_words"]], seen, counts)
        self.known_count, self.known_counts = len(known), -np.sort(-counts)
        self._add(known)
        self.of_base = np.array(self._add(base.words))  # each of its words' new number
        self._stored_count = len(self.words)
        self.number_of = np.array(self._add([seen[word] for word in range(len(seen))]))
        self.plain, self.lower = np.array(self._forms, np.int64).T

    def renumbered(self, by_base_word: Array) -> Array:
        """With zeros for the other words."""
        by_word = np.zeros((len(self.words), *by_base_word.shape[1:]), by_base_word.dtype)
        by_word[self.of_base] = by_base_word
        return by_word


def extended_gold_words(base: Base, seen: Words, counts: Array) -> GoldWords:
    """In the same order, for a model that keeps them apart."""
    sections, known_count = base.model.gold_words
    words, spelling = stored_words(sections, "lexicon"), Spelling(sections)
    known = _known(words[:known_count], seen, counts)
    forms = (form for word in known for form in spelling.forms(word))
    return GoldWords(Words(dict.fromkeys([*known, *forms, *words])).sections("lexicon"), len(known))


def _known(of_the_base: list[bytes], seen: Words, counts: Array) -> list[bytes]:
    order = np.argsort(-counts, kind="stable").tolist()
    new = (seen[word] for word in order if counts[word] >= ONCE)
    return list(dict.fromkeys([*of_the_base, *new]))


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
