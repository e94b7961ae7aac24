"""Chooses the words whose profiles are worked out in advance, and stored in the model."""

from itertools import takewhile

import numpy as np

from ....core.words import Words
from ....tagging.scorers.loglinear import FeatureScorer
from ...common.lexicon import Lexicon
from ...untagged.text import UntaggedText

_MOST_WORDS = 100_000
_LONGEST_WORD = 64  # bytes


def commonest_words(lexicon: Lexicon, text: UntaggedText | None) -> list[bytes]:
    """In new text, as far as the corpus and the untagged text can tell."""
    known = [lexicon.words[word] for word in range(min(lexicon.known_count, _MOST_WORDS))]
    if text is None:
        return known
    # One occurrence says little of how common a word is.
    in_corpus = (lexicon.known_counts - 1) / lexicon.known_counts.sum()
    shares = dict(zip(known, in_corpus.tolist(), strict=False))
    in_text = (text.counts - 1) / text.counts.sum()
    for number in np.argsort(-in_text, kind="stable")[:_MOST_WORDS].tolist():
        if in_text[number] and len(word := text.words[number]) <= _LONGEST_WORD:
            shares[word] = shares.get(word, 0) + in_text[number]
    return sorted(shares, key=lambda word: -shares[word])


def folded_sections(
    scorer: FeatureScorer, lexicon: Lexicon, commonest: list[bytes], most_bytes: int
) -> dict[str, bytes]:
    """The lexicon's first words are found with it. Any others need a table of their own."""
    chosen = dict.fromkeys(commonest[: most_bytes // scorer.folded_size])
    in_order = (lexicon.words[word] for word in range(lexicon.known_count))
    first = dict.fromkeys(takewhile(chosen.__contains__, in_order))
    others = [word for word in chosen if word not in first]
    sections = Words(others).sections("folded_words") if others else {}
    return {**sections, "folded": scorer.profiles_of(Words([*first, *others]))}
