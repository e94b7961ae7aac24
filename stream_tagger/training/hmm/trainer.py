"""Trains hidden Markov models and the baselines, from the counts of counts.py.

A path's score is the sum of log P(tag | the n - 1 tags before it) and log P(word | tag), as in TnT
(Brants, 2000). Emissions are stored as P(tag | word), which the guesser also gives for new words.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._errors import UsageError
from ...model.tagsets import split_joint
from ...stats.tagmap import masked, parse_mask
from ...tagging.features import history_keys
from ...tagging.guesser import LIST_LIMIT
from ...tagging.lattice import SCORE_SCALE
from ..common.lexicon import Lexicon
from ..common.options import TrainingOptions
from ..common.tables import Table, log_scores, packed_weights, quantised, tallied
from ..corpus.data import Array, Corpus, ShowProgress
from ..finishing.assembly import Assembler, Draft, Trained
from . import guessing
from .baum_welch import BaumWelch, Expected
from .counts import CorpusCounts, EventCounts, count_corpus
from .ngrams import BOUNDARY, TAG_BITS, Ngrams, expectation_maximisation, left_out

_MARGIN, _BEAM = 5.5, 4.5  # nats
_MOST_CONTEXTUAL = 0.35  # deleted interpolation trusts these sparse counts too much
_IMAGINED = 0.5  # occurrences of a rare word that follow its suffix
_ANY = 1e-6  # less than any count


def train(
    corpus: Corpus, paths: Sequence[str], options: TrainingOptions, show_progress: ShowProgress
) -> Trained:
    if options.masks:
        _masks([], options)  # refuse a bad one before the long part
    gold = count_corpus(corpus, paths, options, show_progress)
    show_progress("estimating the model", 0.02)
    estimate = partial(_estimate, corpus, options)
    draft = estimate(gold, None)
    assembler = Assembler(corpus, draft.lexicon, options)
    if options.untagged:
        draft = BaumWelch(corpus, options, assembler, estimate, show_progress).improved(draft, gold)
    return Trained(draft, assembler)


def _estimate(
    corpus: Corpus, options: TrainingOptions, gold: CorpusCounts, expected: Expected | None
) -> Draft:
    """Only gold counts make a word known, teach the guesser, and fit the weights of mixtures."""
    everything = gold.everything.mixed_with(*expected) if expected else gold.everything
    tags, seen_in_gold = corpus.tags, gold.everything.word_tags()
    seen = everything.word_tags() if expected else seen_in_gold
    word_count = max(seen.rows[-1], gold.heldout.word_tags().rows.max(initial=0)) + 1
    lexicon = Lexicon(corpus.words, seen_in_gold.row_totals(word_count), _ANY, stores_all=True)
    draft = Draft(lexicon, {"margin": int(_MARGIN * SCORE_SCALE), "beam": int(_BEAM * SCORE_SCALE)})
    plain = lexicon.plain[lexicon.number_of]
    counts = seen.renumbered(plain)
    tag_counts = np.maximum(np.bincount(counts.columns, counts.values, len(tags)), _ANY)
    guesses = guessing.learn_guesses(seen_in_gold.renumbered(plain), lexicon, tags, options)
    lists, meanings = guessing.word_lists(counts, lexicon, options.case)
    word_chances = lists.row_totals(len(lexicon)) / tag_counts.sum()
    served = np.where(meanings[plain] < 0, plain, meanings[plain])  # itself, if it has no counts
    if options.emissions == "mixed":
        weights = _fit_mixture(
            *(part.word_tags().renumbered(served) for part in (gold.kept, gold.heldout))
        )
        lists, word_chances = _mixed(lists, word_chances, tag_counts, weights, len(set(served)))
        draft.learned["emissions"] = _named(("frequency", "word", "uniform"), weights)
    elif options.emissions == "contextual":
        lists = guessing.with_guesses(lists, guesses, _IMAGINED, options.rare_threshold)
        share = _add_contextual(draft, everything, served, len(tags))
        word_chances *= 1 - share
        draft.learned["emissions"] = _named(
            ("frequency", "contextual"), np.array([1 - share, share])
        )
    draft.learned.update(guesses.learned)
    _add_emissions(draft, lists.normalised(), meanings, guesses, word_chances, tag_counts, options)
    _add_transitions(draft, replace(gold, everything=everything), tags, tag_counts, options)
    return draft


def train_baseline(
    corpus: Corpus, paths: Sequence[str], options: TrainingOptions, show_progress: ShowProgress
) -> Trained:
    """A unigram model in which every word has one possible tag."""
    unigram = TrainingOptions(
        kind="hmm", order=1, smoothing="none", case="keep", emissions="frequency", suffix_length=0
    )
    parts = count_corpus(corpus, paths, unigram, show_progress)
    tags, seen = corpus.tags, parts.everything.word_tags()
    lexicon = Lexicon(corpus.words, seen.row_totals(), _ANY)
    draft = Draft(lexicon, {"margin": 0, "beam": 0})
    counts = seen.renumbered(lexicon.plain[lexicon.number_of])
    tag_counts = np.bincount(counts.columns, counts.values, len(tags))
    default = int(np.argmax(tag_counts))
    if options.default_tag:
        default = guessing.tag_numbers(options.default_tag, tags, "--default-tag")[0]
    draft.learned["default_tag"] = " ".join(split_joint(tags[default]))
    lists, meanings = guessing.word_lists(counts, lexicon, "keep")
    word_chances = lists.row_totals(len(lexicon)) / tag_counts.sum()
    lists = lists.best(1).normalised()
    if options.baseline == "constant":
        lists = Table(lists.rows, np.full_like(lists.columns, default), lists.values)
    guesses = guessing.fixed_guess(np.array([default]))
    _add_emissions(draft, lists, meanings, guesses, word_chances, tag_counts, unigram)
    _add_transitions(draft, parts, tags, tag_counts, unigram)
    return Trained(draft, Assembler(corpus, lexicon, options))


def _named(names: Sequence[str], weights: Array) -> dict[str, Any]:
    return dict(zip(names, weights.tolist(), strict=True))


def _add_emissions(
    draft: Draft,
    lists: Table,
    meanings: Array,
    guesses: guessing.Guesses,
    word_chances: Array,
    tag_counts: Array,
    options: TrainingOptions,
) -> None:
    draft.header["guesser"], sections = guessing.guesser_model(
        lists, meanings, guesses, len(tag_counts), options
    )
    unknown_word = 1 / tag_counts.sum()  # as likely as a word seen once
    draft.sections.update(sections)
    draft.sections["word_scores"] = log_scores(np.append(unknown_word, word_chances)).tobytes()
    draft.sections["tag_scores"] = log_scores(tag_counts / tag_counts.sum()).tobytes()
    if options.emissions != "contextual":
        nothing = np.zeros(0, np.int16)
        draft.sections.update(
            packed_weights("contextual", nothing, nothing, nothing, len(tag_counts))
        )


def _fit_mixture(kept: Table, heldout: Table) -> Array:
    size = max(kept.rows.max(), heldout.rows.max()) + 1
    word_counts = kept.row_totals(size)
    tag_counts = np.bincount(kept.columns, kept.values, BOUNDARY)
    both = kept + heldout.times(0)
    at = np.searchsorted(both.rows << 16 | both.columns, heldout.rows << 16 | heldout.columns)
    estimates = np.stack(
        [
            both.values[at] / np.maximum(tag_counts[heldout.columns], _ANY),
            word_counts[heldout.rows] / word_counts.sum(),
            np.full(len(at), 1 / np.count_nonzero(word_counts)),
        ],
        axis=1,
    )
    known = word_counts[heldout.rows] > 0  # the others are the guesser's business
    if not known.any():
        return np.full(3, 1 / 3)
    usable = np.ones_like(estimates[known], bool)
    return list(expectation_maximisation(estimates[known], usable, heldout.values[known]))[-1][0]


def _mixed(
    counts: Table, word_chances: Array, tag_counts: Array, weights: Array, vocabulary: int
) -> tuple[Table, Array]:
    """P(word, tag) and P(word) when any word may have any of the commoner tags."""
    words = np.flatnonzero(word_chances)
    common = np.argsort(-tag_counts, kind="stable")[:LIST_LIMIT]
    anywhere = weights[1] * word_chances[words] + weights[2] / vocabulary
    extra = Table.of(np.outer(anywhere, tag_counts[common]))
    joint = counts.times(weights[0]) + Table(words[extra.rows], common[extra.columns], extra.values)
    return joint, joint.row_totals(len(word_chances)) / tag_counts.sum()


def _add_contextual(draft: Draft, counts: EventCounts, served: Array, tag_count: int) -> float:
    """Store what P(word | neighbouring tag, tag) adds to P(word | tag), and return its weight."""
    share = None
    keys, columns, values = [], [], []
    for direction, tally in counts.emissions.items():
        packed, seen = tallied(tally)
        before = np.minimum(packed >> TAG_BITS & BOUNDARY, tag_count)
        events = Table.summed(
            served[packed >> 2 * TAG_BITS] << TAG_BITS | before, packed & BOUNDARY, seen
        )
        words, before, tags = events.rows >> TAG_BITS, events.rows & BOUNDARY, events.columns
        of_pair = _totals_by(before << TAG_BITS | tags, events.values)
        of_word = _totals_by(words << TAG_BITS | tags, events.values)
        of_tag = _totals_by(tags, events.values)
        if share is None:
            wins = left_out(events.values, of_pair) > left_out(of_word, of_tag)
            share = min(float(events.values[wins].sum() / events.values.sum()), _MOST_CONTEXTUAL)
        gain = np.log1p(share / (1 - share) * (events.values / of_pair) / (of_word / of_tag))
        found = history_keys(direction, before.astype(np.uint32), words.astype(np.uint32))
        keys.append(np.frombuffer(found, np.uint64))
        columns.append(tags)
        values.append(quantised(gain))
    cells = np.concatenate(keys), np.concatenate(columns), np.concatenate(values)
    draft.sections.update(packed_weights("contextual", *cells, tag_count))
    return share or 0.0


def _totals_by(keys: Array, counts: Array) -> Array:
    """For each item, the total count of those with its key."""
    _, where = np.unique(keys, return_inverse=True)
    return np.bincount(where, counts)[where]


def _masks(tags: list[str], options: TrainingOptions) -> Array:
    """For each distance, each tag's class; the boundary comes last, in a class of its own."""
    given = [parse_mask(text) for text in (options.masks or "all").split("/")]
    if len(given) > options.order:
        raise UsageError(f"--masks lists {len(given)} masks, but --order is {options.order}")
    rows = []
    for positions in given + given[-1:] * (options.order - len(given)):
        numbers: dict[str, int] = {}
        classes = [numbers.setdefault(masked(tag, positions), len(numbers)) for tag in tags]
        rows.append([*classes, len(numbers)])
    return np.array(rows, np.uint16)


def _add_transitions(
    draft: Draft, parts: CorpusCounts, tags: list[str], tag_counts: Array, options: TrainingOptions
) -> None:
    masks, order = _masks(tags, options), options.order
    for direction, tally in parts.everything.ngrams.items():
        name = ("forward", "backward")[direction]
        ngrams = Ngrams(*tallied(tally), masks)
        if options.smoothing == "interpolation":
            weights = ngrams.deleted_interpolation()
        elif options.smoothing == "em":
            without = Ngrams(*tallied(parts.kept.ngrams[direction]), masks)
            weights = without.fit(*tallied(parts.heldout.ngrams[direction]))
        elif options.smoothing == "uniform":
            weights = np.full(order + 1, 1 / (order + 1))
        else:
            weights = np.eye(order + 1)[order]
        draft.sections.update(ngrams.sections(name, weights))
        draft.learned[name] = _named(["uniform", *(f"{n + 1}-gram" for n in range(order))], weights)
    counts = np.append(tag_counts, 1)
    draft.sections["masks"] = masks.tobytes()
    draft.sections["within_class"] = log_scores(
        counts / np.bincount(masks[0], counts)[masks[0]]
    ).tobytes()
    draft.header["scorer"] = {
        "type": "ngrams",
        "order": order,
        "direction": options.direction,
        "contextual": options.emissions == "contextual",
        "uniform_masks": bool((masks == masks[0]).all()),
    }
