"""Trains hidden Markov models and the baselines, from counts gathered in one streaming pass.

A path's score is the sum of log P(tag | the n - 1 tags before it) and log P(word | tag), as in TnT
(Brants, 2000). Emissions are stored as P(tag | word), which the guesser also gives for new words.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._errors import StreamTaggerError, UsageError
from ..core.tally import Tally
from ..model.tagsets import split_joint
from ..stats.tagmap import masked, parse_mask
from ..tagging.features import history_keys
from ..tagging.guesser import LIST_LIMIT
from ..tagging.lattice import SCORE_SCALE
from . import guessing
from .assembly import Draft
from .data import Array, Corpus, Sentences, ShowProgress
from .lexicon import Lexicon
from .ngrams import BOUNDARY, TAG_BITS, Ngrams, expectation_maximisation, left_out, packed_ngrams
from .options import TrainingOptions
from .tables import Table, log_scores, packed_weights, quantised, tallied

_DIRECTIONS = {"forward": [0], "backward": [1], "both": [0, 1]}
_MOST_TAGS = 4000  # each has TAG_BITS in an n-gram
_MARGIN, _BEAM = 5.5, 4.5  # nats
_MOST_CONTEXTUAL = 0.35  # deleted interpolation trusts these sparse counts too much
_IMAGINED = 0.5  # occurrences of a rare word that follow its suffix


class _Counts:
    """For each direction: tag n-grams, and word << 24 | neighbouring tag << 12 | tag."""

    def __init__(self, options: TrainingOptions) -> None:
        self._order = options.order
        self.ngrams = {direction: Tally() for direction in _DIRECTIONS[options.direction]}
        self.emissions = {direction: Tally() for direction in self.ngrams}

    def add(self, sentences: Sentences) -> None:
        for direction in self.ngrams if len(sentences) else ():
            self.ngrams[direction].count_all(packed_ngrams(sentences, self._order, direction))
            before = sentences.shifted(sentences.tags, 1 if direction else -1, BOUNDARY)
            keys = (sentences.words << TAG_BITS | before) << TAG_BITS | sentences.tags
            self.emissions[direction].count_all(keys.astype(np.uint64))

    def word_tags(self) -> Table:
        keys, counts = tallied(next(iter(self.emissions.values())))
        return Table.summed(keys >> 2 * TAG_BITS, keys & BOUNDARY, counts)


def _read(corpus: Corpus, paths: Sequence[str]) -> Iterator[Sentences]:
    for sentences in corpus.read(paths):
        if len(corpus.tags) > _MOST_TAGS:
            raise StreamTaggerError(
                f"{', '.join(paths[:3])}: more than {_MOST_TAGS:,} different tags, which only "
                "--kind crf and memm can learn; is this the right column?"
            )
        yield sentences


def _count(
    corpus: Corpus, paths: Sequence[str], options: TrainingOptions, show_progress: ShowProgress
) -> list[_Counts]:
    """All the data; and for EM also the part that is counted first and the part held out."""
    everything, kept, heldout = (_Counts(options) for _ in range(3))
    for sentences in _read(corpus, paths):
        everything.add(sentences)
        if options.uses_em:
            numbers = np.arange(corpus.sentence_count - len(sentences), corpus.sentence_count)
            held = (numbers % 10 == 1) & (not options.heldout)
            kept.add(sentences.where(~held))
            heldout.add(sentences.where(held))
        show_progress(f"counted {corpus.token_count:,} tokens", 0.1)
    for sentences in _read(corpus, options.heldout) if options.heldout else ():
        everything.add(sentences)
        heldout.add(sentences)
    return [everything, kept, heldout if corpus.sentence_count > 1 else kept]


def train(
    corpus: Corpus, paths: Sequence[str], options: TrainingOptions, show_progress: ShowProgress
) -> Draft:
    if options.masks:
        _masks([], options)  # refuse a bad one before the long part
    everything, kept, heldout = _count(corpus, paths, options, show_progress)
    tags, seen = corpus.tags, everything.word_tags()
    lexicon = Lexicon(corpus.words, seen.row_totals())
    draft = Draft(lexicon, {"margin": int(_MARGIN * SCORE_SCALE), "beam": int(_BEAM * SCORE_SCALE)})
    plain = lexicon.plain[lexicon.number_of]
    counts = seen.renumbered(plain)
    tag_counts = np.bincount(counts.columns, counts.values, len(tags))
    show_progress("estimating emissions", 0.4)
    guesses = guessing.learn_guesses(counts, lexicon, tags, options)
    lists, meanings = guessing.word_lists(counts, lexicon, options.case)
    word_chances = lists.row_totals(len(lexicon)) / tag_counts.sum()
    served = meanings[plain]
    if options.emissions == "mixed":
        weights = _fit_mixture(*(part.word_tags().renumbered(served) for part in (kept, heldout)))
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
    show_progress("estimating transitions", 0.7)
    _add_transitions(draft, [everything, kept, heldout], tags, tag_counts, options)
    return draft


def train_baseline(
    corpus: Corpus, paths: Sequence[str], options: TrainingOptions, show_progress: ShowProgress
) -> Draft:
    """A unigram model in which every word has one possible tag."""
    unigram = TrainingOptions(
        kind="hmm", order=1, smoothing="none", case="keep", emissions="frequency", suffix_length=0
    )
    parts = _count(corpus, paths, unigram, show_progress)
    tags, seen = corpus.tags, parts[0].word_tags()
    lexicon = Lexicon(corpus.words, seen.row_totals())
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
    return draft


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
            both.values[at] / np.maximum(tag_counts[heldout.columns], 1),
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


def _add_contextual(draft: Draft, counts: _Counts, served: Array, tag_count: int) -> float:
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
    draft: Draft, parts: list[_Counts], tags: list[str], tag_counts: Array, options: TrainingOptions
) -> None:
    everything, kept, heldout = parts
    masks, order = _masks(tags, options), options.order
    for direction, tally in everything.ngrams.items():
        name = ("forward", "backward")[direction]
        ngrams = Ngrams(*tallied(tally), masks)
        if options.smoothing == "interpolation":
            weights = ngrams.deleted_interpolation()
        elif options.smoothing == "em":
            without = Ngrams(*tallied(kept.ngrams[direction]), masks)
            weights = without.fit(*tallied(heldout.ngrams[direction]))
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
