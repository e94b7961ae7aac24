"""Lists each word of a corpus once for each tag and lemma that it has there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..corpus.data import Array, Corpus, Sentences
from .lexicon import Lexicon
from .tag_features import HEAD, features_of


class Attested(NamedTuple):
    lower: str  # the word, in its plain spelling and in lower case
    tag: int
    head: str
    lemma: str  # or ""
    weight: float  # of its tokens
    is_full: bool  # the data gave every layer of the tag


def head_names(tags: Sequence[str], layers: Sequence[str]) -> list[str]:
    return [found[HEAD] for found in features_of(tags, layers)]


def head_numbers(heads: Sequence[str]) -> list[int]:
    """In the order that they come, so that more tags change no number."""
    numbers: dict[str, int] = {}
    return [numbers.setdefault(head, len(numbers)) for head in heads]


def heads_of(corpus: Corpus) -> Array:
    """The number of each of its tags' heads."""
    return np.array(head_numbers(head_names(corpus.tags, corpus.tag_layers)))


def attested_in(corpus: Corpus, sentences: Sentences, lexicon: Lexicon) -> list[Attested]:
    """`sentences` are all that the corpus has read, of the lexicon's words.

    A teacher's labels do not count. Nor, in a corpus with lemmas, do tokens without one, which may
    be another model's.
    """
    lemmas, names = corpus.token_lemmas()
    is_full = corpus.given_layers() == (1 << len(corpus.tag_layers)) - 1
    tokens = np.flatnonzero(lemmas) if lemmas.any() else np.arange(corpus.token_count)
    words = lexicon.lower[sentences.words[tokens]] << 17 | sentences.tags[tokens] << 1
    pairs, where = np.unique(words | is_full[tokens], return_inverse=True)
    kinds, where = np.unique(where << 32 | lemmas[tokens], return_inverse=True)
    counts = np.bincount(where, sentences.token_weights[tokens])
    heads = head_names(corpus.tags, corpus.tag_layers)
    found = []
    for pair, lemma, count in zip(
        pairs[kinds >> 32].tolist(), (kinds & 0xFFFFFFFF).tolist(), counts.tolist(), strict=True
    ):
        word, tag = lexicon.words[pair >> 17].decode(), pair >> 1 & 0xFFFF
        found.append(Attested(word, tag, heads[tag], names[lemma], count, bool(pair & 1)))
    return found
