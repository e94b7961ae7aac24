"""Scores words and sentences that were found in raw text, as the CoNLL 2018 shared task did.

Its script, udeval, is the reference: tokens and sentences count by their characters, words are
aligned first, and each layer counts on the aligned words.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..formats.common.base import SurfaceToken, SurfaceWord
from .layers import scored_features

RAW_TEXT_TITLES = {
    "tokens": "Tokens",
    "sentences": "Sentences",
    "words": "Words",
    "upos": "UPOS",
    "xpos": "XPOS",
    "ufeats": "UFeats",
    "all_tags": "AllTags",
    "lemmas": "Lemmas",
}

_Range = tuple[int, int]  # of characters, without white space


@dataclass(frozen=True)
class Matches:
    right: int = 0
    gold: int = 0
    found: int = 0

    def __add__(self, other: "Matches") -> "Matches":
        return Matches(self.right + other.right, self.gold + other.gold, self.found + other.found)

    def figures(self) -> dict[str, float]:
        return {
            "precision": self.right / max(self.found, 1),
            "recall": self.right / max(self.gold, 1),
            "f1": 2 * self.right / max(self.gold + self.found, 1),
            **vars(self),
        }


class _Word(NamedTuple):
    start: int  # of its token
    end: int
    in_multiword: bool
    fields: SurfaceWord


class Segmentation:
    def __init__(self, sentences: Iterable[Sequence[SurfaceToken]]) -> None:
        self.tokens: list[_Range] = []
        self.sentences: list[_Range] = []
        self.words: list[_Word] = []
        texts, end = [], 0
        for sentence in sentences:
            first = end
            for token in sentence:
                texts.append(_without_spaces(token.text))
                start, end = end, end + len(texts[-1])
                self.tokens.append((start, end))
                self.words += [_Word(start, end, len(token.words) > 1, w) for w in token.words]
            self.sentences.append((first, end))
        self.characters = "".join(texts)


def _without_spaces(text: str) -> str:
    return "".join(text.replace("\u200b", "").split())


def _tags(word: SurfaceWord) -> tuple[str, str, str]:
    return word.upos, word.xpos, scored_features(word.feats)


_AGREES: dict[str, Callable[[SurfaceWord, SurfaceWord], bool]] = {
    "words": lambda gold, found: True,
    "upos": lambda gold, found: gold.upos == found.upos,
    "xpos": lambda gold, found: gold.xpos == found.xpos,
    "ufeats": lambda gold, found: scored_features(gold.feats) == scored_features(found.feats),
    "all_tags": lambda gold, found: _tags(gold) == _tags(found),
    "lemmas": lambda gold, found: gold.lemma in ("_", found.lemma),
}


def compared(gold: Segmentation, found: Segmentation) -> dict[str, Matches]:
    """Of two with the same characters."""
    pairs = [(ours.fields, theirs.fields) for ours, theirs in _aligned(gold.words, found.words)]
    sizes = len(gold.words), len(found.words)
    return {
        "tokens": _same_ranges(gold.tokens, found.tokens),
        "sentences": _same_ranges(gold.sentences, found.sentences),
        **{
            name: Matches(sum(agrees(*pair) for pair in pairs), *sizes)
            for name, agrees in _AGREES.items()
        },
    }


def _same_ranges(gold: list[_Range], found: list[_Range]) -> Matches:
    return Matches(len(set(gold) & set(found)), len(gold), len(found))


def _aligned(gold: list[_Word], found: list[_Word]) -> Iterator[tuple[_Word, _Word]]:
    """By their characters; but around multiword tokens, by their forms."""
    left = right = 0
    while left < len(gold) and right < len(found):
        ours, theirs = gold[left], found[right]
        if ours.in_multiword or theirs.in_multiword:
            (first, left), (start, right) = _around_multiwords((gold, found), [left, right])
            yield from _common_forms(gold[first:left], found[start:right])
        elif (ours.start, ours.end) == (theirs.start, theirs.end):
            yield ours, theirs
            left, right = left + 1, right + 1
        elif ours.start <= theirs.start:
            left += 1
        else:
            right += 1


def _around_multiwords(sides: tuple[list[_Word], list[_Word]], places: list[int]) -> list[_Range]:
    """On each side, the words that the multiword token here covers, and any that overlap it."""
    leader = 0 if sides[0][places[0]].in_multiword else 1
    opening, other = sides[leader][places[leader]], sides[1 - leader][places[1 - leader]]
    places[1 - leader] += not other.in_multiword and other.start < opening.start
    firsts, limit = list(places), opening.end
    while True:
        waiting = [(sides[at][places[at]], at) for at in (0, 1) if places[at] < len(sides[at])]
        if not any(w.start < limit if w.in_multiword else w.end <= limit for w, _ in waiting):
            return list(zip(firsts, places, strict=True))
        word, side = min(waiting, key=lambda item: item[0].start)
        limit = max(limit, word.end) if word.in_multiword else limit
        places[side] += 1


def _common_forms(gold: list[_Word], found: list[_Word]) -> Iterator[tuple[_Word, _Word]]:
    """Their longest common subsequence, in any case."""
    ours, theirs = ([_form(word) for word in words] for words in (gold, found))
    longest = [[0] * (len(theirs) + 1) for _ in range(len(ours) + 1)]  # of what is left
    for left in reversed(range(len(ours))):
        for right in reversed(range(len(theirs))):
            matched = longest[left + 1][right + 1] + (ours[left] == theirs[right])
            longest[left][right] = max(matched, longest[left + 1][right], longest[left][right + 1])
    left = right = 0
    while left < len(ours) and right < len(theirs):
        if ours[left] == theirs[right]:
            yield gold[left], found[right]
            left, right = left + 1, right + 1
        elif longest[left][right] == longest[left + 1][right]:
            left += 1
        else:
            right += 1


def _form(word: _Word) -> str:
    form = word.fields.form.lower()
    return form if word.in_multiword else _without_spaces(form)
