"""Learns which tags an unknown word may have, and lays out the lists that the guesser reads."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._errors import UsageError
from ...core.words import Words
from ...model.tagsets import split_joint
from ...tagging.guesser import LIST_LIMIT, affix_keys
from ...tagging.lattice import SCORE_SCALE
from ..common.lexicon import Lexicon
from ..common.options import TrainingOptions
from ..common.tables import Table, log_scores, packed_lists
from ..corpus.data import Array
from .affixes import learn_affixes

LEAST_RATIO = 2e-5  # a tag this much less likely than a list's first is left out
_NEVER = -(1 << 30)
_PARENT_WEIGHT = 5.0  # how many words a shorter suffix's distribution counts for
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
        return fixed_guess(
            np.concatenate([tag_numbers(name, tags, "--open-tags") for name in names])
        )
    totals = counts.row_totals()[counts.rows]
    threshold = 1 if options.unknown == "hapax" else options.rare_threshold
    rare = counts.where(totals <= max(threshold, totals.min()))
    if options.unknown == "hapax":
        return fixed_guess(rare.columns)
    if options.unknown == "affix":
        model = learn_affixes(rare.normalised(), lexicon, options)
        return Guesses(model.affixes, model.lists, by_affixes=True, learned={"affix": model.powers})
    unigram = np.bincount(counts.columns, counts.values) / counts.values.sum()
    theta = float(np.std(unigram, ddof=1)) if len(unigram) > 1 else 1.0
    return _by_suffixes(rare, lexicon, len(tags), options, theta)


def tag_numbers(name: str, tags: list[str], option: str) -> list[int]:
    """Of the tag, or of the joint tags that start with it."""
    numbers = [number for number, tag in enumerate(tags) if split_joint(tag)[0] == name]
    if not numbers:
        raise UsageError(f"{option}: the corpus has no tag {name!r}")
    return numbers


def fixed_guess(tags: Array) -> Guesses:
    return Guesses(
        Words(), Table.summed(np.zeros_like(tags), tags, np.ones(len(tags))).normalised()
    )


def _by_suffixes(
    rare: Table, lexicon: Lexicon, tag_count: int, options: TrainingOptions, theta: float
) -> Guesses:
    """Each suffix's distribution is smoothed with the next shorter one's, as in TnT (Brants, 2000).

    A suffix's key starts with the word's case class, so each class has a table of its own.
    """
    by_counts = options.suffix_smoothing == "counts"
    if by_counts:
        rare = rare.normalised()  # each different word counts once
    case_classes = [affix_keys(lexicon.words[plain])[0] for plain in lexicon.plain.tolist()]
    texts = [lexicon.words[lower].decode() for lower in lexicon.lower.tolist()]
    sizes = np.array([len(text) for text in texts])
    overall = np.bincount(rare.columns, rare.values, tag_count) / rare.values.sum()
    suffixes = Words()
    lists = []
    longest = np.full(len(lexicon), -1)  # for each word, its longest suffix that is listed
    shares = overall[None, :].astype(np.float32)  # [suffix of the length in hand, tag]
    row_of_word = np.zeros(len(lexicon), np.int64)  # in `shares`
    for length in range(options.suffix_length + 1):
        keys = [
            case_class + text[len(text) - length :].encode()
            for case_class, text in zip(case_classes, texts, strict=True)
        ]
        rare = rare.where(sizes[rare.rows] >= length)
        first = len(suffixes)
        rows = np.array([suffixes.add(keys[word]) for word in rare.rows.tolist()], np.int64) - first
        parent = np.zeros(len(suffixes) - first, np.int64)
        parent[rows] = row_of_word[rare.rows]
        row_of_word[rare.rows] = rows

        seen = Table.summed(rows, rare.columns, rare.values).dense(len(parent), tag_count)
        total = seen.sum(axis=1, keepdims=True)
        parent_weight = _PARENT_WEIGHT if by_counts else (theta if length else 0.0) * total
        shares = (seen + parent_weight * shares[parent]) / (total + parent_weight)

        is_likely = shares >= LEAST_RATIO * shares.max(axis=1, keepdims=True)
        lists.append(Table.of(np.where(is_likely, shares, 0)).shifted(first).best(LIST_LIMIT))
        found = np.array([suffixes.index(key) for key in keys])
        longest = np.where((found >= 0) & (sizes >= length), found, longest)
    lists.append(Table.of(overall[None, :]).shifted(len(suffixes)))
    longest[longest < 0] = len(suffixes)
    learned = {} if by_counts else {"theta": theta}
    return Guesses(suffixes, Table.stack(*lists), learned=learned, suffix_of_word=longest)


def word_lists(counts: Table, lexicon: Lexicon, case: str) -> tuple[Table, Array]:
    """The counts behind each lexicon entry's list, and for each entry the one that serves it."""
    if case == "fold":
        folded = counts.renumbered(lexicon.lower)
        seen = folded.row_totals(len(lexicon)) > 0
        return folded, np.where(seen[lexicon.lower], lexicon.lower, -1)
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
    both = Table.stack(lists.best(LIST_LIMIT), guessed.shifted(len(meanings)))
    items = np.empty(len(both.rows), [("tag", "<u2"), ("score", "<i2")])
    items["tag"] = both.columns
    items["score"] = np.maximum(log_scores(both.values), -31 * SCORE_SCALE)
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
        **packed_lists("options", both.rows, items, len(meanings) + len(guesses.affixes) + 1),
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
