"""Induces classes of lower-cased words from untagged text; exchange.pyx has the method."""

from collections import Counter

import numpy as np

from ...core.tally import Tally
from ..common.tables import add_to, tallied
from ..common.templates import ListKind
from ..common.wordlists import WordList
from ..corpus.data import Array, ShowProgress
from .exchange import Exchange
from .text import UntaggedText

_CLASS_COUNTS = (300, 64)
_ENOUGH_WORDS = 4000  # for that many classes; fewer words get fewer
_PASSES = 5
_LEAST_COUNT, _MOST_WORDS = 3, 150_000
_ENDING, _MOST_ENDINGS = 2, 2000  # characters; the rarer words are clustered by these
_WORD_BITS = 32


def induce_clusters(text: UntaggedText, show_progress: ShowProgress) -> WordList:
    show_progress("counting pairs of words", 0.03)
    lowers, counts, place_of = text.lower_cased
    word_count = min(int(np.count_nonzero(counts >= _LEAST_COUNT)), _MOST_WORDS)
    rare_endings, of_rare = _by_ending(lowers[word_count:])
    items = [*lowers[:word_count], *rare_endings]
    number_of = np.append(np.arange(word_count), word_count + of_rare)[place_of]
    pairs, pair_counts = _bigrams(text, number_of, boundary=len(items))
    first, second = pairs >> _WORD_BITS, pairs & (1 << _WORD_BITS) - 1
    followers = _neighbours(first, second, pair_counts, len(items) + 1)
    predecessors = _neighbours(second, first, pair_counts, len(items) + 1)
    _, endings = _by_ending(items)
    found: list[list[int]] = []
    for most in _CLASS_COUNTS:
        class_count = max(2, most * min(word_count, _ENOUGH_WORDS) // _ENOUGH_WORDS)
        # Words with one ending start together, and the boundary has a class of its own.
        classes = np.append(endings % class_count, class_count).astype(np.int32)
        # The commonest start apart, and sit out a pass, or they could merge before the rest differ.
        leaders = min(class_count, len(items))
        classes[:leaders] = np.arange(leaders)
        exchange = Exchange(classes, class_count, followers, predecessors)
        for done in range(_PASSES):
            message = f"clustering {word_count:,} words into {class_count} classes"
            show_progress(message, 0.04 + 0.05 * (len(found) + done / _PASSES) / len(_CLASS_COUNTS))
            exchange.improve(0 if done else leaders)
        found.append(classes[:word_count].tolist())
    words, (fine, coarse) = map(str.encode, lowers[:word_count]), found
    levels = zip(fine, coarse, coarse, strict=True)
    return WordList(ListKind.CLUSTERS, dict(zip(words, levels, strict=True)))


def _by_ending(words: list[str]) -> tuple[list[str], Array]:
    """Their commonest endings, then "" for all others; and each word's place among those."""
    endings = [word[-_ENDING:] for word in words]
    commonest = Counter(endings).most_common(_MOST_ENDINGS)
    places = {ending: place for place, (ending, _) in enumerate(commonest)}
    return [*places, ""], np.array(
        [places.get(ending, len(places)) for ending in endings], np.int64
    )


def _bigrams(text: UntaggedText, number_of: Array, boundary: int) -> tuple[Array, Array]:
    """Each different pair of neighbours as one integer, and its count."""
    tally = Tally()
    for tokens, lengths in text.passages:
        row = np.insert(number_of[tokens], np.append(0, np.cumsum(lengths)), boundary)
        add_to(tally, row[:-1] << _WORD_BITS | row[1:], np.ones(len(row) - 1))
    return tallied(tally)


def _neighbours(words: Array, others: Array, counts: Array, size: int) -> tuple[Array, Array]:
    order = np.argsort(words, kind="stable")
    neighbours = np.empty((len(order), 2), np.int32)
    neighbours[:, 0], neighbours[:, 1] = others[order], counts[order]
    return np.append(0, np.cumsum(np.bincount(words, minlength=size))), neighbours
