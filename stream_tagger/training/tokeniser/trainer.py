"""Learns a treebank's tokenisation, with a trainer for each pass."""

from collections.abc import Mapping
from typing import Any

from ...core.words import Words
from ...text.common.conventions import vocabulary_of
from ...text.common.languages import language_of
from ...text.tokeniser import Tokeniser
from .decisions import Sentence
from .gaps import learn_gaps
from .multiwords import learn_multiwords
from .sentence_ends import learn_sentence_ends
from .usages import learn_usages


def learn_conventions(
    sample: list[Sentence], lexicon: Mapping[str, Any], known_count: int, seed: int
) -> dict[str, bytes]:
    """`lexicon` has its sections, and no others."""
    tokens = [token for sentence in sample for token in sentence]
    language = language_of(Words.mapped(lexicon, "lexicon"))
    learned = learn_multiwords(tokens, language) | learn_usages(sample)
    if all(token.space_after for token in tokens):  # the raw text is lost
        sample = []
    words = vocabulary_of({**lexicon, **learned}, known_count)
    learned |= learn_gaps(sample, words, seed)
    return learned | learn_sentence_ends(sample, words, Tokeniser(learned, words), seed)
