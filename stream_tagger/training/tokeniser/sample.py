"""A treebank's sentences as running text, and in folds."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from ...formats.common.base import SurfaceToken

Sentence = list[SurfaceToken]

_FOLDS = 5


def joined(parts: Iterable[tuple[str, bool]]) -> tuple[bytes, set[int]]:
    """The text of parts that may have a space after them, and the bytes at which they end."""
    text, ends = bytearray(), set()
    for part, space_after in parts:
        text += part.encode()
        ends.add(len(text))
        if space_after:
            text += b" "
    return bytes(text), ends


def folds_of(sample: list[Sentence]) -> list[list[Sentence]]:
    """Passages, so that each meets the others' words as a new text would."""
    bounds = sorted({len(sample) * fold // _FOLDS for fold in range(_FOLDS + 1)})
    return [sample[start:end] for start, end in pairwise(bounds)]


def commonest_of(counts: Counter[tuple[str, str]]) -> dict[str, str]:
    """For each first string, the second that it has most often."""
    found: dict[str, str] = {}
    for (first, second), _ in counts.most_common():
        found.setdefault(first, second)
    return found
