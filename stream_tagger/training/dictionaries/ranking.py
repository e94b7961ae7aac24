"""Estimates how common a dictionary's lemmas and forms are, from the words of some text."""

from collections.abc import Mapping

import numpy as np

from ..common.tables import values_for
from ..corpus.data import Array
from .entries import Entries, keys_of, starts_of

_UNSEEN_LEMMA = 0.1  # occurrences


def ranked(entries: Entries, word_counts: Mapping[str, float]) -> Array:
    """Puts each form's likeliest entry first, and returns the count to expect of each entry."""
    counts = np.array(list(word_counts.values()), np.float32)
    found = values_for(entries.keys, keys_of(word_counts), counts)
    # A form that two lemmas share says nothing of which is the commoner.
    firsts = np.flatnonzero(starts_of(entries.keys))
    sizes = np.diff(firsts, append=len(found))
    low, high = (end.reduceat(entries.lemma_numbers, firsts) for end in (np.minimum, np.maximum))
    shares = found * np.repeat(np.where(low == high, 1, 0.01) / sizes, sizes).astype(np.float32)
    del firsts, sizes, low, high
    of_lemmas = np.bincount(entries.lemma_numbers, shares, len(entries.lemmas)) + _UNSEEN_LEMMA
    of_lemmas = of_lemmas.astype(np.float32)[entries.lemma_numbers]

    numbers: dict[object, int] = {}
    of_readings = [
        numbers.setdefault(item.analysis.as_described, len(numbers)) for item in entries.readings
    ]
    analyses = np.array(of_readings, np.uint32)[entries.reading_numbers]
    rates = (np.bincount(analyses, shares) + _UNSEEN_LEMMA) / (np.bincount(analyses, of_lemmas) + 1)
    by_lemma = of_lemmas * rates.astype(np.float32)[analyses]
    expected = found + np.minimum(by_lemma, 1)
    del found, shares, analyses, of_lemmas
    order = np.lexsort((-by_lemma, entries.keys))
    entries.keep(order)
    return np.asarray(expected[order])


def of_commonest_forms(entries: Entries, expected: Array, most: int) -> Array:
    """Whether each entry is of one of so many forms."""
    starts = starts_of(entries.keys)
    of_forms = np.maximum.reduceat(expected, np.flatnonzero(starts))
    is_kept = np.zeros(len(of_forms), bool)
    is_kept[np.argsort(-of_forms, kind="stable")[:most]] = True
    return np.asarray(is_kept[np.cumsum(starts, dtype=np.int32) - 1])
