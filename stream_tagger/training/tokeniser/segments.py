"""Learns where words start inside runs of letters, and which spaces lie inside words."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from ...core.batch import Batch
from ...core.characters import script_of
from ...core.weights import Weights
from ...core.words import Words
from ...text.common.vocabulary import SCRIPT_LIMIT, Vocabulary
from ...text.segmenting.joiner import Joiner, side_for
from ...text.segmenting.segmenter import Segmenter
from ...text.segmenting.windows import COLUMNS, WORD_START, Gap, Windows
from ...text.tokeniser import Tokeniser
from ..common.tables import packed_weights, quantised
from ..corpus.data import Array, bounds_of
from .ranking import Candidates, RankingSettings, fitted
from .sample import Sentence, folds_of, joined

_LEAST_CUTS, _LEAST_SHARE_CUT = 3, 0.005  # of a script's tokens, that the next one touches
_LEAST_JOINS, _LEAST_SHARE_JOINED = 2, 0.005  # of the spaces between two kinds of characters
_SETTINGS = RankingSettings(epochs=10, rate=0.1, damping=0.01, dropout=0, cost=2)
_LEAST_WEIGHT = 0.02  # nats
_UNIT = np.dtype([(name, np.uint32) for name in ("hash", "start", "kind", "gap")])


def segmented_scripts(sample: list[Sentence]) -> list[int]:
    """Those in which a token's letters often run on into the next token's."""
    tokens, cuts = Counter[int](), Counter[int]()
    for sentence in sample:
        for token, following in pairwise(sentence):
            script = next(filter(None, map(script_of, reversed(token.text[-3:]))), 0)
            tokens[script] += 1
            if not token.space_after and script_of(following.text[0]) == script:
                cuts[script] += side_for(token.text[-1]) == side_for(following.text[0])
    return [
        script
        for script, count in cuts.most_common()
        if script and count >= _LEAST_CUTS + _LEAST_SHARE_CUT * tokens[script]
    ][:SCRIPT_LIMIT]


def joined_sides(sample: list[Sentence]) -> list[tuple[int, int]]:
    """The kinds of characters between which a space often lies inside a word."""

    def sides(parts: Iterable[tuple[str, str]]) -> Counter[tuple[int, int]]:
        return Counter((side_for(left[-1]), side_for(right[0])) for left, right in parts)

    inside = sides(pair for s in sample for token in s for pair in pairwise(token.text.split()))
    if not inside:
        return []
    between = sides((a.text, b.text) for s in sample for a, b in pairwise(s) if a.space_after)
    return sorted(
        pair
        for pair, count in inside.items()
        if count >= max(_LEAST_JOINS, _LEAST_SHARE_JOINED * between[pair])
    )


def learn_segments(sample: list[Sentence], words: Vocabulary, seed: int) -> dict[str, bytes]:
    segmenter, batch = Segmenter(words), Batch(Words())

    def load(text: bytes) -> None:
        batch.load(text)
        segmenter.load(batch)

    return _learn("segments", sample, segmenter, load, seed)


def learn_joins(sample: list[Sentence], tokeniser: Tokeniser, seed: int) -> dict[str, bytes]:
    """The tokeniser has the passes before this one."""
    joiner, batch = Joiner(tokeniser.words), Batch(Words())

    def load(text: bytes) -> None:
        batch.load(b"")
        tokeniser.add_document(batch, text, 0, False)
        joiner.load(batch)

    return _learn("joins", sample, joiner, load, seed)


def _learn(
    name: str, sample: list[Sentence], windows: Windows, load: Callable[[bytes], None], seed: int
) -> dict[str, bytes]:
    """Each fold knows only the others' words, or known words would be trusted too much."""
    folds = list(map(_text_and_edges, folds_of(sample)))
    entries, answers = [], []
    for text, edges in folds:
        load(text)
        units = np.frombuffer(windows.unit_bytes(), _UNIT)
        starts_word = np.isin(units["start"], edges)
        entries.append(
            np.frombuffer(windows.dictionary_keys(starts_word), np.uint64).reshape(-1, 2)
        )
        answers.append(starts_word[units["gap"] == Gap.OPEN])
    rows, features, counts = Words(), [], []
    for fold, (text, _) in enumerate(folds):
        load(text)
        others = _dictionary(name, [*entries[:fold], entries[fold][:0], *entries[fold + 1 :]])
        found = windows.examples(Weights(others, f"{name}.words", 1), rows)
        gaps, cells = np.frombuffer(found, np.uint32).reshape(-1, 2).T
        features.append(cells[np.argsort(gaps, kind="stable")])
        counts.append(np.unique(gaps, return_counts=True)[1])
    candidates = _cut_or_not(*(np.concatenate(parts) for parts in (features, counts, answers)))
    weights = fitted(candidates, np.zeros(len(rows) * COLUMNS), _SETTINGS, seed)
    keys = np.frombuffer(rows.sections("")[".text"], np.uint64, len(rows))
    [kept] = np.nonzero(np.abs(weights) >= _LEAST_WEIGHT)
    table = packed_weights(
        name, keys[kept // COLUMNS], kept % COLUMNS, quantised(weights[kept]), COLUMNS
    )
    return table | _dictionary(name, entries)


def _text_and_edges(sentences: list[Sentence]) -> tuple[bytes, Array]:
    """The bytes at which tokens start or end."""
    text, ends = joined((token.text, token.space_after) for s in sentences for token in s)
    after_spaces = [end + 1 for end in ends if text[end : end + 1] == b" "]
    return text, np.array([0, *ends, *after_spaces])


def _dictionary(name: str, entries: list[Array]) -> dict[str, bytes]:
    """Each word with its frequency graded in powers of three, and each start of one."""
    keys, is_word = np.concatenate(entries).T
    distinct, where = np.unique(keys, return_inverse=True)
    counts = np.bincount(where, is_word, len(distinct))
    grades = WORD_START + np.searchsorted(3 ** np.arange(6), counts, "right")
    return packed_weights(f"{name}.words", distinct, np.zeros(len(distinct)), grades, 1)


def _cut_or_not(features: Array, counts: Array, is_cut: Array) -> Candidates:
    """Two candidates for each gap: a cut, which has the features, and none."""
    return Candidates(
        features=features,
        feature_bounds=bounds_of(np.stack([counts, 0 * counts], 1).ravel()).astype(np.uint32),
        candidate_bounds=np.arange(0, 2 * len(counts) + 1, 2, dtype=np.uint32),
        is_right=np.stack([is_cut, ~is_cut], 1).ravel().astype(np.uint8),
    )
