"""Turns training sentences into rows of feature numbers, describing each word as new text would."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.characters import forms
from ..tagging.features import ATTRIBUTE_NUMBERS, feature_keys, history_keys
from .data import Array, Sentences
from .lexicon import Lexicon
from .tables import Table
from .templates import Template
from .wordlists import attribute

# A token's class comes from other passages: words come in bursts, so one token is too little.
_PASSAGES = 1000
_CLASS_SHARE = 0.01
EXACT, LOWER = 0, 1  # forms of a word
TagCounts = dict[int, float]
Seen = tuple[bytes, bool]  # for a joint model: a word's tags as evidence.pyx takes them
NEVER_SEEN = b"", False


def _ambiguity_class(counts: TagCounts) -> int:
    """The commonest tag and those near it; 0 if there are none."""
    if not counts:
        return 0
    most, commonest = max((count, -tag) for tag, count in counts.items())
    others = sorted(-tag for tag, count in counts.items() if count >= _CLASS_SHARE * most)
    return attribute((commonest, others))


def _by_row(table: Table) -> dict[int, TagCounts]:
    rows: dict[int, TagCounts] = defaultdict(dict)
    cells = zip(table.rows.tolist(), table.columns.tolist(), table.values.tolist(), strict=True)
    for row, tag, count in cells:
        rows[row][tag] = count
    return rows


class WordClasses:
    """Tag counts by plain and by lower-cased form, in all the data and in each passage of it."""

    def __init__(
        self,
        sentences: Sentences,
        lexicon: Lexicon,
        passages: int = _PASSAGES,
        heads: Sequence[int] = (),
    ) -> None:
        """Given each tag's head, a lower-cased form's class is one of heads."""
        self._heads = heads
        self._size = len(lexicon)
        self.passage = sentences.sentence_of_token * passages // len(sentences)
        ones = np.ones(len(sentences.words))
        self._counts = [
            (
                _by_row(Table.summed(form, sentences.tags, ones)),
                _by_row(Table.summed(form * _PASSAGES + self.passage, sentences.tags, ones)),
            )
            for form in (lexicon.plain[sentences.words], lexicon.lower[sentences.words])
        ]

    def counts(self, which: int, form: int, passage: int | None = None) -> TagCounts:
        """Outside the passage, if one is given."""
        overall, by_passage = self._counts[which]
        left = dict(overall.get(form, {}))
        if passage is not None:
            for tag, count in by_passage.get(form * _PASSAGES + passage, {}).items():
                left[tag] -= count
                if not left[tag]:
                    del left[tag]
        return left

    def of(self, which: int, form: int, passage: int | None = None) -> int:
        counts = self.counts(which, form, passage)
        if self._heads and which == LOWER:
            by_head: TagCounts = defaultdict(float)
            for tag, count in counts.items():
                by_head[self._heads[tag]] += count
            return _ambiguity_class(by_head)
        return _ambiguity_class(counts)

    def section(self) -> bytes:
        classes = [(self.of(EXACT, form), self.of(LOWER, form)) for form in range(self._size)]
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


class Variant(NamedTuple):
    """A word as the rest of the data knows it."""

    text: bytes
    exact_class: int
    lower_class: int
    seen: Seen


@dataclass
class Copies:
    """Every sentence as it is, and some again in lower case and in capitals."""

    sentences: Sentences
    tokens: Array  # the original of each
    variant_numbers: Array
    variants: list[Variant]

    @property
    def words(self) -> list[bytes]:
        return [variant.text for variant in self.variants]

    @property
    def classes(self) -> Array:
        return np.array([(item.exact_class, item.lower_class) for item in self.variants], np.uint32)

    def examples(self, attributes: bytes) -> Examples:
        rows = np.frombuffer(attributes, np.uint32).reshape(len(self.variants) + 1, -1)
        return Examples(self.sentences, self.variant_numbers, rows)


def copies_of(
    sentences: Sentences,
    lexicon: Lexicon,
    classes: WordClasses,
    case_copies: float,
    random: np.random.Generator,
    seen: Callable[[int, int], Seen] = lambda lower, passage: NEVER_SEEN,
) -> Copies:
    chosen = [random.random(len(sentences)) < share for share in (1, case_copies, case_copies / 2)]
    tokens = [np.flatnonzero(np.repeat(which, sentences.lengths)) for which in chosen]
    keys = [
        (sentences.words[copied] * _PASSAGES + classes.passage[copied]) * 3 + case
        for case, copied in enumerate(tokens)
    ]
    distinct, where = np.unique(np.concatenate(keys), return_inverse=True)
    numbers: dict[Variant, int] = {}
    rows = []
    for key in distinct.tolist():
        (word, passage), case = divmod(key // 3, _PASSAGES), key % 3
        text, plain, lower = lexicon.words[word], int(lexicon.plain[word]), int(lexicon.lower[word])
        if case:
            recased = text.decode().lower() if case == 1 else text.decode().upper()
            text = forms(recased.encode())[0]
            plain = lexicon.words.index(text)
        variant = Variant(
            text,
            classes.of(EXACT, plain, passage),
            classes.of(LOWER, lower, passage),
            seen(lower, passage),
        )
        rows.append(numbers.setdefault(variant, len(numbers)))
    return Copies(
        Sentences.join(map(sentences.where, chosen)),
        np.concatenate(tokens),
        np.array(rows)[where],
        list(numbers),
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
    matrix = np.stack(numbered, axis=1) if numbered else np.zeros((0, 0), np.uint32)
    return matrix, np.concatenate(all_keys)
