"""Guesses the layers that some of the data lacks, so that each token has a joint tag.

A joint model takes such a guess only as a candidate: it learns from the layers that were given.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator

Row = tuple[str, ...]  # a value for each layer, or "" for none
_SUFFIX_LENGTHS = (4, 3, 2, 1)


def completed(words: list[str], rows: list[Row], counts: list[float]) -> list[Row]:
    """A missing value is the commonest among tokens that agree in the most respects."""
    for layer in range(len(rows[0])):
        shapes = {_given(row) for row in rows if not row[layer]}
        tables = {shape: _commonest(words, rows, counts, layer, shape) for shape in shapes}
        rows = [
            row if row[layer] else _filled(word, row, layer, tables[_given(row)])
            for word, row in zip(words, rows, strict=True)
        ]
    return rows


def _given(row: Row) -> tuple[int, ...]:
    return tuple(layer for layer, value in enumerate(row) if value)


def _contexts(word: str, row: Row, given: tuple[int, ...]) -> Iterator[Hashable]:
    """From the narrowest to the widest, which is that of every token."""
    for kept in range(len(given), -1, -1):
        values = tuple(row[layer] for layer in given[:kept])
        yield values, word, 0
        yield from ((values, word[-length:], length) for length in _SUFFIX_LENGTHS)
        yield values


def _commonest(
    words: list[str], rows: list[Row], counts: list[float], layer: int, given: tuple[int, ...]
) -> dict[Hashable, str]:
    found: dict[Hashable, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for word, row, count in zip(words, rows, counts, strict=True):
        for context in _contexts(word, row, given) if row[layer] else ():
            found[context][row[layer]] += count
    return {context: max(values, key=values.__getitem__) for context, values in found.items()}


def _filled(word: str, row: Row, layer: int, commonest: dict[Hashable, str]) -> Row:
    contexts = _contexts(word, row, _given(row))
    value = next((commonest[context] for context in contexts if context in commonest), "_")
    return (*row[:layer], value, *row[layer + 1 :])
