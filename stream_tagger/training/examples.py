"""Turns training sentences into rows of feature numbers, describing each word as new text would."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.characters import forms
from ..tagging.features import ATTRIBUTE_NUMBERS, FeatureExtractor, feature_keys, history_keys
from .data import Array, Sentences
from .lexicon import Lexicon
from .tables import Table
from .templates import Template
from .wordlists import attribute

# A token's class comes from other passages: words come in bursts, so one token is too little.
_PASSAGES = 1000
_CLASS_SHARE = 0.01
TagCounts = dict[int, float]


def _ambiguity_class(counts: TagCounts, own: TagCounts) -> int:
    """The commonest tag and those near it, without the `own` counts; 0 if nothing is left."""
    left = [(count - own.get(tag, 0), -tag) for tag, count in counts.items()]
    most, commonest = max(left, default=(0, 0))
    if not most:
        return 0
    others = sorted(tag for count, tag in left if count >= _CLASS_SHARE * most)
    return attribute((commonest, others))


def _by_row(table: Table) -> dict[int, TagCounts]:
    rows: dict[int, TagCounts] = defaultdict(dict)
    cells = zip(table.rows.tolist(), table.columns.tolist(), table.values.tolist(), strict=True)
    for row, tag, count in cells:
        rows[row][tag] = count
    return rows


class WordClasses:
    """Tag counts by plain and by lower-cased form, in all the data and in each passage of it."""

    def __init__(self, sentences: Sentences, lexicon: Lexicon) -> None:
        self._size = len(lexicon)
        self.passage = sentences.sentence_of_token * _PASSAGES // len(sentences)
        ones = np.ones(len(sentences.words))
        self._counts = [
            (
                _by_row(Table.summed(form, sentences.tags, ones)),
                _by_row(Table.summed(form * _PASSAGES + self.passage, sentences.tags, ones)),
            )
            for form in (lexicon.plain[sentences.words], lexicon.lower[sentences.words])
        ]

    def of(self, which: int, form: int, passage: int | None = None) -> int:
        overall, by_passage = self._counts[which]
        own = {} if passage is None else by_passage.get(form * _PASSAGES + passage, {})
        return _ambiguity_class(overall.get(form, {}), own)

    def section(self) -> bytes:
        classes = [(self.of(0, form), self.of(1, form)) for form in range(self._size)]
        return np.array(classes, np.uint32).tobytes()


@dataclass
class Examples:
    sentences: Sentences  # of lexicon entries
    variants: Array  # for each token, its row of attributes
    attributes: Array  # the last row is the boundary's

    def values(self, offset: int, attribute_number: int) -> Array:
        rows = self.sentences.shifted(self.variants, offset, len(self.attributes) - 1)
        return np.ascontiguousarray(self.attributes[rows, attribute_number])

    def keys(self, templates: list[Template]) -> Iterator[Array]:
        for number, template in enumerate(templates):
            values = {term: self.values(*term) for term in template}
            yield np.frombuffer(
                feature_keys(number, *(values[term] for term in template)), np.uint64
            )

    def history_keys(self, boundary: int, attributes: tuple[str, ...]) -> Iterator[Array]:
        previous = self.sentences.shifted(self.sentences.tags, -1, boundary).astype(np.uint32)
        for which, name in enumerate(attributes):
            values = self.values(0, ATTRIBUTE_NUMBERS[name])
            yield np.frombuffer(history_keys(which, previous, values), np.uint64)


def examples_of(
    sentences: Sentences,
    lexicon: Lexicon,
    classes: WordClasses,
    extractor: FeatureExtractor,
    case_copies: float,
    random: np.random.Generator,
) -> Examples:
    """Every sentence as it is (case 0), and some again in lower case (1) and in capitals (2)."""
    chosen = [random.random(len(sentences)) < share for share in (1, case_copies, case_copies / 2)]
    keys = [
        ((sentences.words * _PASSAGES + classes.passage) * 3 + case)[
            np.repeat(which, sentences.lengths)
        ]
        for case, which in enumerate(chosen)
    ]
    distinct, variants = np.unique(np.concatenate(keys), return_inverse=True)
    numbers: dict[tuple[bytes, int, int], int] = {}
    rows = []
    for key in distinct.tolist():
        (word, passage), case = divmod(key // 3, _PASSAGES), key % 3
        text, plain, lower = lexicon.words[word], int(lexicon.plain[word]), int(lexicon.lower[word])
        if case:
            recased = text.decode().lower() if case == 1 else text.decode().upper()
            text = forms(recased.encode())[0]
            plain = lexicon.words.index(text)
        variant = text, classes.of(0, plain, passage), classes.of(1, lower, passage)
        rows.append(numbers.setdefault(variant, len(numbers)))
    given = np.array([variant[1:] for variant in numbers], np.uint32)
    attributes = np.frombuffer(
        extractor.attributes([variant[0] for variant in numbers], given), np.uint32
    )
    return Examples(
        Sentences.join(map(sentences.where, chosen)),
        np.array(rows)[variants],
        attributes.reshape(len(numbers) + 1, -1),
    )


def number_features(columns: list[Iterator[Array]], cutoff: int) -> tuple[Array, Array]:
    """A matrix [token, template] of feature numbers, 0 for none; and each number's key."""
    all_keys, numbered, used = [np.zeros(1, np.uint64)], [], 1
    for keys in (keys for group in columns for keys in group):
        distinct, where, counts = np.unique(keys, return_inverse=True, return_counts=True)
        kept = (counts >= cutoff) & (distinct != 0)
        numbered.append(np.where(kept, used + np.cumsum(kept) - 1, 0).astype(np.uint32)[where])
        all_keys.append(distinct[kept])
        used += len(all_keys[-1])
    return np.stack(numbered, axis=1), np.concatenate(all_keys)
