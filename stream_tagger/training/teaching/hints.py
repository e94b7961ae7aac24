"""The tags that a dictionary allows a word, which may well be ones that the teacher never saw."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

import numpy as np

from ...core.spelling import Spelling
from ...model.mapped import Model
from ...tagging.dictionary import SECTION
from ...tagging.features import word_key
from ..common.stored import StoredLists
from ..corpus.data import Array
from .examples import Examples


class Hints:
    """Its tags are the examples', and then any that the model's dictionary has made."""

    def __init__(self, model: Model, examples: Examples) -> None:
        self.tags = list(dict.fromkeys([*examples.tags, *model.joint_tags]))
        numbers = {tag: number for number, tag in enumerate(self.tags)}
        self._of_model = np.array([numbers[tag] for tag in model.joint_tags])
        self._spelling = Spelling(model.sections)
        self._entries = StoredLists(model.sections, SECTION, np.uint32, 3, keyed=True)
        self._analyses = StoredLists(model.sections, f"{SECTION}.tags", np.uint16, 2)
        self._seen: dict[bytes, set[int]] = defaultdict(set)
        for word, tag in set(zip(chain(*examples.sentences), examples.gold.tolist(), strict=True)):
            self._seen[self._lower(word)].add(tag)

    def of(self, words: Sequence[str]) -> Array:
        """[word, tag]. A listed word also keeps the tags that it has in the examples."""
        lowers = list(map(self._lower, words))
        lists = self._entries.numbers_for(np.array(list(map(word_key, lowers)), np.uint64))
        allowed = np.zeros((len(words), len(self.tags)), bool)
        for at in np.flatnonzero(lists).tolist():
            for analysis in self._entries[lists[at]][:, 0].tolist():
                allowed[at, self._of_model[self._analyses[analysis][:, 0]]] = True
            allowed[at, list(self._seen.get(lowers[at], ()))] = True
        return allowed

    def _lower(self, word: str) -> bytes:
        return self._spelling.forms(word.encode())[1]
