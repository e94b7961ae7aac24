"""Guesses an unknown word's tag from three views of it: its suffix, its prefix and its shape.

P(tag | word) is proportional to prior^w times, for each view, (P(tag | affix) / prior)^w. A view's
affix is the word's longest that enough rare words share, and the four powers are fitted.
"""

from typing import NamedTuple

import numpy as np

from ..._errors import StreamTaggerError
from ...core.words import Words
from ...formats.tables import table_lines
from ...tagging.guesser import affix_keys
from ..common.lexicon import Lexicon
from ..common.options import TrainingOptions
from ..common.tables import Table
from ..corpus.data import Array

_SUFFIX, _PREFIX, _SHAPE, _PRIOR = range(4)
_POWER_NAMES = ("suffix", "prefix", "shape", "prior")
_LEAST_WORDS = 5  # that share an affix, unless the user listed it


class AffixModel(NamedTuple):
    affixes: Words
    lists: Table  # each affix's factor for each tag; then the prior, for a word with none
    powers: dict[str, float]


class _Candidates:
    """Numbers every affix that some rare word has."""

    def __init__(self, options: TrainingOptions) -> None:
        self.keys = Words()
        self.view_of_key: dict[int, int] = {}
        self._longest = options.suffix_length
        self._listed = _read_affixes(options.affixes) if options.affixes else None

    def of(self, word: bytes, lower: str) -> list[list[int]]:
        """For each view, the word's affixes from the empty one to the longest."""
        starts = affix_keys(word)
        views = [[self._add(view, starts[view])] for view in (_SUFFIX, _PREFIX, _SHAPE)]
        for size in range(1, min(len(lower), self._longest) + 1):
            for view, affix in ((_SUFFIX, lower[-size:]), (_PREFIX, lower[:size])):
                if self._listed is None or (view, affix) in self._listed:
                    views[view].append(self._add(view, starts[view] + affix.encode()))
        return views

    def _add(self, view: int, key: bytes) -> int:
        number = self.keys.add(key)
        self.view_of_key[number] = view
        return number


def learn_affixes(rare: Table, lexicon: Lexicon, options: TrainingOptions) -> AffixModel:
    """`rare` has a cell for each rare word and tag, with P(tag | word)."""
    open_tags, tag_of_cell = np.unique(rare.columns, return_inverse=True)
    candidates = _Candidates(options)
    views_of_cell = [
        candidates.of(lexicon.words[word], lexicon.words[lexicon.lower[word]].decode())
        for word in rare.rows.tolist()
    ]
    counts = _counts(views_of_cell, tag_of_cell, rare.values)
    kept = counts.row_totals() >= (0 if options.affixes else _LEAST_WORDS)
    for views in views_of_cell:
        for keys in views:
            kept[keys[0]] = True  # so that every word has an affix in every view
    kept_keys = np.flatnonzero(kept).tolist()
    new_number = np.cumsum(kept) - 1
    counts = counts.where(kept[counts.rows]).renumbered(new_number)
    matrix = counts.dense(len(kept_keys), len(open_tags))  # [affix, open tag]

    longest = new_number[[[_longest(keys, kept) for keys in views] for views in views_of_cell]]
    prior = np.bincount(tag_of_cell, rare.values) / rare.values.sum()
    powers = _fit_powers(matrix, longest, tag_of_cell, rare.values, prior, options.alpha)

    view = np.array([candidates.view_of_key[key] for key in kept_keys])
    factors = (_add_alpha(matrix, options.alpha) / prior) ** powers[view, None]
    factors[view == _SUFFIX] *= prior ** powers[_PRIOR]  # once: each word has just one suffix
    lists = Table.of(np.vstack([factors / factors.max(axis=1, keepdims=True), prior]))
    return AffixModel(
        Words(candidates.keys[key] for key in kept_keys),
        Table(lists.rows, open_tags[lists.columns], lists.values),
        dict(zip(_POWER_NAMES, powers.tolist(), strict=True)),
    )


def _counts(views_of_cell: list[list[list[int]]], tag_of_cell: Array, shares: Array) -> Table:
    """[affix, open tag]: the number of rare words, each spread over its tags."""
    cells, affixes = [], []
    for cell, views in enumerate(views_of_cell):
        for keys in views:
            cells += [cell] * len(keys)
            affixes += keys
    return Table.summed(np.array(affixes), tag_of_cell[cells], shares[cells])


def _longest(keys: list[int], kept: Array) -> int:
    return next(key for key in reversed(keys) if kept[key])


def _read_affixes(path: str) -> set[tuple[int, str]]:
    affixes = set()
    for number, line in table_lines(path):
        if line.startswith("-") == line.endswith("-"):
            raise StreamTaggerError(f"{path}:{number}: write a suffix as -ing, a prefix as un-")
        affixes.add((_PREFIX if line.endswith("-") else _SUFFIX, line.strip("-").lower()))
    return affixes


def _add_alpha(counts: Array, alpha: float) -> Array:
    smoothed = np.maximum(counts, 0) + alpha
    return np.asarray(smoothed / smoothed.sum(axis=-1, keepdims=True))


def _fit_powers(
    counts: Array, affixes: Array, tags: Array, shares: Array, prior: Array, alpha: float
) -> Array:
    """Newton's method on the likelihood of rare words, each left out of its own counts.

    `counts` is [affix, tag] and `affixes` [word, view]. In the sums, w is a word, v and u are views
    (the prior last), and t is a tag.
    """
    sample = np.arange(0, len(tags), len(tags) // 4000 + 1)
    every, gold = np.arange(len(sample)), tags[sample]
    seen = counts[affixes[sample]].astype(np.float64)  # word, view, tag
    seen[every, :, gold] -= shares[sample, None]
    views = np.log(_add_alpha(seen, alpha) / prior)
    views = np.concatenate([views, np.broadcast_to(np.log(prior), views[:, :1].shape)], axis=1)
    powers = start = np.array([0.5, 0.2, 0.5, 1.0])
    for _ in range(20):
        scores = np.einsum("v,wvt->wt", powers, views)
        chances = np.exp(scores - scores.max(axis=1, keepdims=True))
        chances /= chances.sum(axis=1, keepdims=True)
        centred = views - np.einsum("wt,wvt->wv", chances, views)[:, :, None]
        gradient = centred[every, :, gold].sum(axis=0) - (powers - start)
        curvature = np.einsum("wvt,wut->vu", centred * chances[:, None], centred) + np.eye(4)
        powers = powers + 0.5 * np.linalg.solve(curvature, gradient)
    return powers
