"""Learns which tags an unknown word may have, and lays out the lists that the kernel reads."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._errors import StreamTaggerError, UsageError
from ..core.words import Words
from ..storage.source import table_lines
from ..tagging.guesser import LIST_LIMIT, affix_keys
from ..tagging.lattice import SCORE_SCALE
from .data import Array
from .lexicon import Lexicon
from .options import TrainingOptions
from .tables import Table, log_scores

LEAST_RATIO = 2e-5  # a tag this much less likely than a list's first is left out
_NEVER = -(1 << 30)
_PARENT_WEIGHT = 5.0  # how many words a shorter suffix's distribution counts for
_LEAST_AFFIX_WORDS = 5
_LOWER_SHARE = (0.4, 0.9)  # of the lower-cased form's tags: inside a sentence, and opening it


@dataclass
class Guesses:
    """Lists of tags: one for each affix, then one for a word with no affix."""

    affixes: Words
    lists: Table
    by_affixes: bool = False
    learned: dict[str, Any] = field(default_factory=dict)
    suffix_of_word: Array | None = None  # for each lexicon entry, its longest suffix


def learn_guesses(
    counts: Table, lexicon: Lexicon, tags: list[str], options: TrainingOptions
) -> Guesses:
    """`counts` has a row for each plain form."""
    if options.unknown == "open":
        names = (options.open_tags or "").split(",")
        return fixed_guess(np.array([tag_number(name, tags, "--open-tags") for name in names]))
    totals = counts.row_totals()[counts.rows]
    threshold = 1 if options.unknown == "hapax" else options.rare_threshold
    rare = counts.where(totals <= max(threshold, totals.min()))
    if options.unknown == "hapax":
        return fixed_guess(rare.columns)
    if options.unknown == "affix":
        return _by_affixes(rare.normalised(), lexicon, options)
    unigram = np.bincount(counts.columns, counts.values) / counts.values.sum()
    theta = float(np.std(unigram, ddof=1)) if len(unigram) > 1 else 1.0
    return _by_suffixes(rare, lexicon, len(tags), options, theta)


def tag_number(name: str, tags: list[str], option: str) -> int:
    if name not in tags:
        raise UsageError(f"{option}: the corpus has no tag {name!r}")
    return tags.index(name)


def fixed_guess(tags: Array) -> Guesses:
    return Guesses(
        Words(), Table.summed(np.zeros_like(tags), tags, np.ones(len(tags))).normalised()
    )


def _by_suffixes(
    rare: Table, lexicon: Lexicon, tag_count: int, options: TrainingOptions, theta: float
) -> Guesses:
    by_counts = options.suffix_smoothing == "counts"
    if by_counts:
        rare = rare.normalised()  # each different word counts once
    spelled = [
        (affix_keys(lexicon.words[plain])[0], lexicon.words[lower].decode())
        for plain, lower in zip(lexicon.plain.tolist(), lexicon.lower.tolist(), strict=True)
    ]
    overall = np.bincount(rare.columns, rare.values, tag_count) / rare.values.sum()
    affixes, lists = Words(), []
    shorter, node = overall[None, :].astype(np.float32), np.zeros(len(lexicon), np.int64)
    longest = np.full(len(lexicon), -1)
    sizes = np.array([len(text) for _, text in spelled])
    for length in range(options.suffix_length + 1):
        keys = [kind + text[len(text) - length :].encode() for kind, text in spelled]
        rare, first = rare.where(sizes[rare.rows] >= length), len(affixes)
        here = np.array([affixes.add(keys[word]) for word in rare.rows.tolist()], np.int64) - first
        parent = np.zeros(len(affixes) - first, np.int64)
        parent[here] = node[rare.rows]
        seen = Table.summed(here, rare.columns, rare.values).dense(len(parent), tag_count)
        total = seen.sum(axis=1, keepdims=True)
        weight = _PARENT_WEIGHT if by_counts else theta * total * (length > 0)
        shorter = (seen + weight * shorter[parent]) / (total + weight)
        node[rare.rows] = here
        level = Table.of(shorter * (shorter >= LEAST_RATIO * shorter.max(axis=1, keepdims=True)))
        lists.append(Table(level.rows + first, level.columns, level.values).best(LIST_LIMIT))
        found = np.array([affixes.index(key) for key in keys])
        longest = np.where((found >= 0) & (sizes >= length), found, longest)
    last = Table.of(overall[None, :])
    lists.append(Table(last.rows + len(affixes), last.columns, last.values))
    learned = {} if by_counts else {"theta": theta}
    longest[longest < 0] = len(affixes)
    return Guesses(affixes, Table.stack(*lists), False, learned, longest)


def _given_affixes(path: str) -> set[tuple[bool, str]]:
    affixes = set()
    for number, line in table_lines(path):
        if line.startswith("-") == line.endswith("-"):
            raise StreamTaggerError(f"{path}:{number}: write a suffix as -ing, a prefix as un-")
        affixes.add((line.endswith("-"), line.strip("-").lower()))
    return affixes


def _by_affixes(rare: Table, lexicon: Lexicon, options: TrainingOptions) -> Guesses:
    """A weighted product of three distributions: by suffix, by prefix and by shape."""
    given = _given_affixes(options.affixes) if options.affixes else None
    open_tags, columns = np.unique(rare.columns, return_inverse=True)
    candidates, all_keys = Words(), []  # for each cell and view, its keys from short to long
    for word in rare.rows.tolist():
        text = lexicon.words[lexicon.lower[word]].decode()
        suffix, prefix, shape = affix_keys(lexicon.words[word])
        views = [[candidates.add(suffix)], [candidates.add(prefix)], [candidates.add(shape)]]
        for size in range(1, min(len(text), options.suffix_length) + 1):
            for view, kind, affix in ((0, suffix, text[-size:]), (1, prefix, text[:size])):
                if given is None or (view == 1, affix) in given:
                    views[view].append(candidates.add(kind + affix.encode()))
        all_keys.append(views)
    cells, keys = np.array(
        [(cell, key) for cell, views in enumerate(all_keys) for view in views for key in view]
    ).T
    counts = Table.summed(keys, columns[cells], rare.values[cells])
    totals = counts.row_totals()
    kept = totals >= (0 if given is not None else _LEAST_AFFIX_WORDS)
    kept[[view[0] for views in all_keys for view in views]] = True
    number = np.cumsum(kept) - 1
    matrix = counts.where(kept[counts.rows]).renumbered(number).dense(kept.sum(), len(open_tags))
    longest = number[
        [[[key for key in view if kept[key]][-1] for view in views] for views in all_keys]
    ]
    prior = np.bincount(columns, rare.values) / rare.values.sum()
    weights = _fit_views(matrix, longest, columns, rare.values, prior, options.alpha)

    affixes = Words(candidates[key] for key in np.flatnonzero(kept).tolist())
    view_of = np.array(
        [
            2 if affixes[affix][:1] == b"#" else int(affixes[affix][:1].islower())
            for affix in range(len(affixes))
        ]
    )
    evidence = (_add_alpha(matrix, options.alpha) / prior) ** weights[view_of, None]
    evidence[view_of == 0] *= prior ** weights[3]
    lists = Table.of(np.vstack([evidence / evidence.max(axis=1, keepdims=True), prior]))
    learned = dict(zip(("suffix", "prefix", "shape", "prior"), weights.tolist(), strict=True))
    return Guesses(
        affixes, Table(lists.rows, open_tags[lists.columns], lists.values), True, {"affix": learned}
    )


def _add_alpha(counts: Array, alpha: float) -> Array:
    smoothed = np.maximum(counts, 0) + alpha
    return np.asarray(smoothed / smoothed.sum(axis=-1, keepdims=True))


def _fit_views(
    counts: Array, affixes: Array, tags: Array, shares: Array, prior: Array, alpha: float
) -> Array:
    """Newton's method on the likelihood of rare words, each left out of its own counts."""
    sample = np.arange(0, len(tags), len(tags) // 4000 + 1)
    every, gold = np.arange(len(sample)), tags[sample]
    seen = counts[affixes[sample]].astype(np.float64)  # word, view, tag
    seen[every, :, gold] -= shares[sample, None]
    views = np.log(_add_alpha(seen, alpha) / prior)
    views = np.concatenate([views, np.broadcast_to(np.log(prior), views[:, :1].shape)], axis=1)
    weights = start = np.array([0.5, 0.2, 0.5, 1.0])
    for _ in range(20):
        scores = np.einsum("v,wvt->wt", weights, views)
        chances = np.exp(scores - scores.max(axis=1, keepdims=True))
        chances /= chances.sum(axis=1, keepdims=True)
        centred = views - np.einsum("wt,wvt->wv", chances, views)[:, :, None]
        gradient = centred[every, :, gold].sum(axis=0) - (weights - start)
        curvature = np.einsum("wvt,wut->vu", centred * chances[:, None], centred) + np.eye(4)
        weights = weights + 0.5 * np.linalg.solve(curvature, gradient)
    return weights


def word_lists(counts: Table, lexicon: Lexicon, case: str) -> tuple[Table, Array]:
    """The counts behind each lexicon entry's list, and for each entry the one that serves it."""
    if case == "fold":
        return counts.renumbered(lexicon.lower), lexicon.lower
    seen = counts.row_totals(len(lexicon)) > 0
    if case == "fallback":
        folded = counts.renumbered(lexicon.lower)
        counts += folded.where(~seen[folded.rows])
    return counts, np.where(seen[lexicon.plain], lexicon.plain, -1)


def guesser_model(
    lists: Table, meanings: Array, guesses: Guesses, tag_count: int, options: TrainingOptions
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The header entry and the sections, given P(tag | word) for each lexicon entry."""
    guessed = guesses.lists.best(tag_count if guesses.by_affixes else LIST_LIMIT)
    both = Table.stack(
        lists.best(LIST_LIMIT),
        Table(guessed.rows + len(meanings), guessed.columns, guessed.values),
    )
    items = np.empty(len(both.rows), [("tag", "<u2"), ("score", "<i2")])
    items["tag"], items["score"] = (
        both.columns,
        np.maximum(log_scores(both.values), -31 * SCORE_SCALE),
    )
    starts = np.searchsorted(both.rows, np.arange(len(meanings) + len(guesses.affixes) + 2))
    lower = np.array({"fallback": _LOWER_SHARE, "keep": (0, 0), "fold": (1, 1)}[options.case])
    settings = {
        "limit": min(tag_count, LIST_LIMIT),
        "longest_affix": options.suffix_length,
        "by_affixes": guesses.by_affixes,
        "own_share": np.where(lower < 1, log_scores(1 - lower), _NEVER).tolist(),
        "lower_share": np.where(lower > 0, log_scores(lower), _NEVER).tolist(),
    }
    return settings, {
        **guesses.affixes.sections("clues"),
        "options": items.tobytes(),
        "options.starts": starts.astype(np.uint32).tobytes(),
        "meanings": meanings.astype(np.int32).tobytes(),
    }


def with_guesses(counts: Table, guesses: Guesses, weight: float, most_seen: int) -> Table:
    """Add `weight` imagined occurrences to each rare word, tagged as its suffix suggests."""
    totals = counts.row_totals()
    rare = np.flatnonzero((totals > 0) & (totals <= most_seen))
    affixes = np.full(len(totals), len(guesses.affixes))
    if guesses.suffix_of_word is not None:
        affixes = guesses.suffix_of_word
    extra = guesses.lists.gathered(affixes[rare])
    return counts + Table(rare[extra.rows], extra.columns, weight * extra.values)
