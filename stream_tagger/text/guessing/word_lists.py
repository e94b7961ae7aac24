"""What a guesser needs of a model. It is small, and keeps nothing of the model's file mapped."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import msgpack

from ...core.spelling import SECTION
from ...core.words import Words
from ..common.conventions import conventions_of

MOST_WORDS = 20_000
_MULTIWORDS = "common_multiwords"
_RARER_THAN_ITS_WORDS = 20  # ranks


class WordList(NamedTuple):
    words: list[bytes]  # commonest first
    tokens: int  # from which they were learned
    spelling: dict[str, bytes]  # as a model's sections
    scripts: Sequence[int]  # that need no spaces


def word_list_of(sections: Mapping[str, Any], known_count: int, tokens: int) -> WordList:
    """With the multiword tokens, since the lexicon has "di" and "la", and text has "della"."""
    lexicon = Words.mapped(sections, "lexicon")
    words = [lexicon[rank] for rank in range(min(known_count, len(lexicon), MOST_WORDS))]
    if _MULTIWORDS in sections:
        multiwords = msgpack.unpackb(sections[_MULTIWORDS])
    else:
        multiwords = sorted(_legacy_multiwords(sections, lexicon))
    for rank, token in multiwords:
        words.insert(rank, token)
    spelling = {SECTION: bytes(sections[SECTION])} if SECTION in sections else {}
    return WordList(words, tokens, spelling, conventions_of(sections, lexicon).scripts)


def multiword_sections(ranked: list[tuple[int, bytes]]) -> dict[str, bytes]:
    """Each has its rank among all tokens, and they are in that order."""
    return {_MULTIWORDS: msgpack.packb(ranked)} if ranked else {}


def _legacy_multiwords(sections: Mapping[str, Any], lexicon: Words) -> Iterator[tuple[int, bytes]]:
    """A model in format 4 or earlier has no ranks for them, so those are guessed."""
    if "multiwords.actions" not in sections:
        return
    listed = Words.mapped(sections, "multiwords")
    for token, action in enumerate(memoryview(sections["multiwords.actions"]).cast("i")):
        if action >= 0 and not listed[token].startswith(b"\t"):
            ranks = list(map(lexicon.index, listed[action].split(b"\t")))
            if min(ranks) >= 0:
                yield (min(ranks) + 1) * (max(ranks) + 1) + _RARER_THAN_ITS_WORDS, listed[token]
