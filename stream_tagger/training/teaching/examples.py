"""The tagged sentences that a teacher learns from."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..corpus.data import Array, Corpus, Sentences


@dataclass(frozen=True)
class Examples:
    sentences: list[list[str]]
    weights: Array  # for each sentence
    gold: Array  # for each token, its place in `tags`
    given_layers: Array  # for each token, a bit for each of `layers` that the data gave
    tags: list[str]  # joint ones, if there are several layers
    layers: Sequence[str]

    def digest(self) -> bytes:
        found = hashlib.sha256(ascii((self.sentences, self.tags, list(self.layers))).encode())
        for array in (self.weights, self.gold, self.given_layers):
            found.update(array.astype(np.float64).tobytes())
        return found.digest()


def examples_of(corpus: Corpus, read: Sentences) -> Examples:
    """`read` is all that the corpus has read."""
    words = [corpus.words[word].decode() for word in range(len(corpus.words))]
    sentences = np.split(np.array(words, object)[read.words], read.bounds[1:-1])
    return Examples(
        [sentence.tolist() for sentence in sentences],
        read.weights,
        read.tags,
        corpus.given_layers(),
        corpus.tags,
        corpus.tag_layers,
    )
