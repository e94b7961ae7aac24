"""Sentences that a teacher has labelled, as a trainer takes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .data import Corpus, Sentences


@dataclass(frozen=True)
class Labels:
    teacher: str  # its name
    sentences: Sentences  # of these words and tags
    words: Sequence[bytes]
    tags: Sequence[str]  # joint ones, if there are several layers
    sources: Sequence[str]  # for each sentence, the name of its file

    def joined_to(self, corpus: Corpus, gold: Sentences) -> Sentences:
        """`gold` is all that the corpus has read."""
        words, word_places = np.unique(self.sentences.words, return_inverse=True)
        tags, tag_places = np.unique(self.sentences.tags, return_inverse=True)
        word_numbers = [corpus.words.add(self.words[word]) for word in words.tolist()]
        tag_numbers = corpus.add_tags(self.tags[tag] for tag in tags.tolist())
        corpus.labelled_count = len(self.sentences.words)
        corpus.teachers = [self._facts()]
        labelled = Sentences(
            np.array(word_numbers)[word_places],
            np.array(tag_numbers)[tag_places],
            self.sentences.bounds,
            self.sentences.weights,
        )
        return Sentences.join([gold, labelled])

    def _facts(self) -> dict[str, Any]:
        return {"name": self.teacher, "tokens": len(self.sentences.words)}
