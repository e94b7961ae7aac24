"""Lays out what tagging/evidence.pyx reads: each word's tags, guesses by suffix, and stems."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....tagging.evidence import CANDIDATE_LIMIT, EVIDENCE_NUMBERS, GUESS_TABLES, stems_of
from ....tagging.features import FeatureExtractor, feature_keys
from ....tagging.scorers.joint import SHAPE
from ...common.lexicon import Lexicon
from ...common.tables import Table, keyed_lists, packed_index, packed_lists
from ...corpus.data import Array, Sentences
from ..features.examples import Seen
from ..features.word_classes import LOWER, WordClasses
from .lone_words import LoneWords
from .pruning import Pruning

_WELL_KNOWN = 100  # occurrences, after which a word's candidates are the tags it was seen with
_RARE = 20  # occurrences, up to which a word teaches the guesses
_LONE_WEIGHT = 0.5  # of a dictionary's form in the guesses, beside one of the corpus
_MOST_GUESSES, _MOST_GUESSES_BY_SHAPE = 24, 8
_LEAST_RATIO = 1e-4  # a guess this much less likely than the first is left out
_PARENT_WEIGHT = 8.0  # how many words a shorter suffix's guesses count for
_SHARE_GRADES, _COUNT_GRADES = (0.005, 0.05, 0.2, 0.5, 0.9), (2, 5)
_ALWAYS_TRIED = 1000  # nats


class SeenTags:
    """The tags of each lower-cased word, in all the data or outside one passage."""

    def __init__(self, classes: WordClasses, full_counts: Array) -> None:
        """`full_counts` has each word's tokens that were given every layer."""
        self._classes = classes
        self._full_counts = full_counts

    def of(self, lowers: Array, passages: Array | None = None) -> list[Seen]:
        """Pairs of a u16 tag and its support, commonest first; and whether it is well known."""
        counts = self._classes.counts(LOWER, lowers, passages)
        totals = counts.row_totals(len(lowers))
        best = counts.best(CANDIDATE_LIMIT)
        supports = supports_of(best.values / totals[best.rows], best.values)
        pairs = np.stack([best.columns, supports], axis=1).astype(np.uint16)
        starts = np.searchsorted(best.rows, np.arange(len(lowers) + 1)).tolist()
        lists = (pairs[start:end].tobytes() for start, end in pairwise(starts))
        is_well_known = np.minimum(totals, self._full_counts[lowers]) >= _WELL_KNOWN
        return list(zip(lists, is_well_known.tolist(), strict=True))

    def sections(self, word_count: int) -> dict[str, bytes]:
        lists, well_known = zip(*self.of(np.arange(word_count)), strict=True)
        pairs = np.frombuffer(b"".join(lists), np.uint32)
        rows = np.repeat(np.arange(len(lists)), [len(items) // pairs.itemsize for items in lists])
        return {**packed_lists("seen", rows, pairs, len(lists)), "well_known": bytes(well_known)}


def own_margins(pruning: Pruning) -> bytes:
    """For each grade of support."""
    by_share = np.full(len(_SHARE_GRADES) + 1, _ALWAYS_TRIED, float)
    by_share[: len(pruning.seldom_margins)] = pruning.seldom_margins
    margins = np.append(pruning.guess_margin, np.repeat(by_share, len(_COUNT_GRADES) + 1))
    return bytes((margins * SHAPE["own_scale"]).astype(np.uint16))


def supports_of(shares: Array, counts: Array) -> Array:
    """A tag's grade, by its share of a word's tokens and their number."""
    by_share = np.searchsorted(_SHARE_GRADES, shares, "right")
    return 1 + by_share * (len(_COUNT_GRADES) + 1) + np.searchsorted(_COUNT_GRADES, counts, "right")


def likely_counts(supports: Array) -> Array:
    """About as many tokens as gave these grades."""
    counts = np.array([1, *(1.5 * least for least in _COUNT_GRADES)])
    return np.asarray(counts[(supports - 1) % len(counts)])


def guess_sections(
    sentences: Sentences, lexicon: Lexicon, extractor: FeatureExtractor, lone: LoneWords
) -> dict[str, bytes]:
    counts = Table.summed(sentences.words, sentences.tags, sentences.token_weights)
    totals = np.bincount(lexicon.lower[counts.rows], counts.values)[lexicon.lower[counts.rows]]
    rare = counts.where(totals <= max(_RARE, totals.min()))
    rare = rare.times(1 / np.maximum(rare.row_totals(), 1)[rare.rows])  # once a word, at most
    words = [lexicon.words[word] for word in range(counts.rows[-1] + 1)]
    ones = np.full(len(lone.words), _LONE_WEIGHT)
    rare = Table.stack(rare, Table(len(words) + np.arange(len(ones)), lone.tags, ones))
    words += lone.words
    attributes = np.frombuffer(extractor.attributes(words), np.uint32).reshape(len(words) + 1, -1)
    all_keys: list[Array] = []
    lists = []
    for (kind, longest), most in zip(
        GUESS_TABLES, (_MOST_GUESSES, _MOST_GUESSES_BY_SHAPE), strict=True
    ):
        for keys, guesses in _by_suffix(rare, attributes, kind, longest, most):
            lists.append(guesses.shifted(sum(map(len, all_keys))))
            all_keys.append(keys)
    joined = Table.stack(*lists)
    tags = joined.columns.astype(np.uint16)
    return keyed_lists("guesses", np.concatenate(all_keys), joined.rows, tags)


def guess_keys(attributes: Array, words: Array, kind: int, length: int) -> Array:
    """Of the guesses for these words' suffixes of this length; 0 for a word that is too short."""
    suffix = EVIDENCE_NUMBERS[f"suffix{length}" if length else "constant"]
    terms = (attributes[words, at] for at in (suffix, kind, EVIDENCE_NUMBERS["constant"]))
    return np.frombuffer(feature_keys(length, *terms), np.uint64)


def _by_suffix(
    rare: Table, attributes: Array, kind: int, longest: int, most: int
) -> list[tuple[Array, Table]]:
    """For each length: the suffixes' keys and likeliest tags, smoothed with the next shorter."""
    levels = []
    parents = rare.where(rare.rows < 0)  # the empty suffix has none
    shorter = np.zeros(len(rare.rows), np.int64)  # for each cell, its row at the last length
    for length in range(longest + 1):
        cell_keys = guess_keys(attributes, rare.rows, kind, length)
        long_enough = cell_keys != 0
        rare, shorter = rare.where(long_enough), shorter[long_enough]
        keys, first, rows = np.unique(
            cell_keys[long_enough], return_index=True, return_inverse=True
        )
        inherited = parents.gathered(shorter[first])
        shares = Table.summed(rows, rare.columns, rare.values) + inherited.times(_PARENT_WEIGHT)
        parents, shorter = shares.normalised().best(most, _LEAST_RATIO), rows
        # A list with the same tags as the next shorter suffix's need not be stored.
        changes = parents.marks() + inherited.marks().times(-1)
        is_new = np.bincount(changes.rows, changes.values != 0, len(keys)) > 0
        new = parents.where(is_new[parents.rows])
        levels.append((keys[is_new], replace(new, rows=np.cumsum(is_new)[new.rows] - 1)))
    return levels


def stem_sections(lexicon: Lexicon, lower_counts: Array) -> dict[str, bytes]:
    """For each stem, the two commonest lower-cased words that have it, counted from 1."""
    words: dict[int, list[int]] = {}
    commonest = np.argsort(-lower_counts, kind="stable")[: np.count_nonzero(lower_counts)]
    for word in commonest.tolist():
        for key in stems_of(lexicon.words[word]):
            words.setdefault(key, []).append(word + 1)
    return packed_stems(words)


def packed_stems(words: dict[int, list[int]]) -> dict[str, bytes]:
    """The first two words for each stem's key."""
    pairs = np.array([[*found, 0, 0][:2] for found in words.values()], np.int64).reshape(-1, 2)
    return packed_index("stems", np.array(list(words), np.uint64), *pairs.T)
