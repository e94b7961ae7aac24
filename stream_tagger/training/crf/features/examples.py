"""Turns training sentences into rows of feature numbers, describing each word as new text would."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....tagging.features import ATTRIBUTE_NUMBERS, feature_keys, history_keys
from ...common.lexicon import Lexicon
from ...common.templates import Template, spans_words
from ...corpus.data import ONCE, Array, Sentences
from .word_classes import EXACT, LOWER, MOST_PASSAGES, WordClasses

Seen = tuple[bytes, bool]  # for a joint model: a word's tags as evidence.pyx takes them
NEVER_SEEN = b"", False
Column = tuple[Array, Array]  # a template's different keys, and which of them each token has
_CASES = 3  # of a copy: as it is, in lower case, and in capitals
_AT_ONCE = 1 << 16  # rows that are worked on together, to bound memory


class Examples:
    def __init__(self, sentences: Sentences, variants: Array, attributes: Array) -> None:
        """`variants` has each token's row of `attributes`, whose last row is the boundary's."""
        self.sentences = sentences
        self._attributes = np.ascontiguousarray(attributes.T)
        self._rows = {
            offset: sentences.shifted(variants, offset, len(attributes) - 1)
            for offset in range(-2, 3)
        }

    def _values(self, offset: int, attribute: int) -> Array:
        return np.asarray(self._attributes[attribute][self._rows[offset]])

    def columns(self, templates: list[Template]) -> Iterator[Column]:
        for number, template in enumerate(templates):
            if spans_words(template):
                yield _column(feature_keys(number, *(self._values(*term) for term in template)))
            else:  # there are far fewer variants than tokens
                terms = (self._attributes[attribute] for _, attribute in template)
                keys, of_variant = _column(feature_keys(number, *terms))
                yield keys, of_variant[self._rows[template[0][0]]]

    def history_columns(self, boundary: int, attributes: tuple[str, ...]) -> Iterator[Column]:
        previous = self.sentences.shifted(self.sentences.tags, -1, boundary).astype(np.uint32)
        for which, name in enumerate(attributes):
            yield _column(history_keys(which, previous, self._values(0, ATTRIBUTE_NUMBERS[name])))


def _column(keys: bytes) -> Column:
    return np.unique(np.frombuffer(keys, np.uint64), return_inverse=True)


class Variant(NamedTuple):
    """A word as the rest of the data knows it."""

    text: bytes
    exact_class: int
    lower_class: int
    seen: Seen
    is_alone: bool = False  # a dictionary's form, which has no neighbours and is not looked up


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
    seen: Callable[[Array, Array], list[Seen]] = lambda lowers, _: [NEVER_SEEN] * len(lowers),
) -> Copies:
    chosen = [random.random(len(sentences)) < share for share in (1, case_copies, case_copies / 2)]
    tokens = [np.flatnonzero(np.repeat(which, sentences.lengths)) for which in chosen]
    keys = [
        (sentences.words[copied] * _CASES + case) * MOST_PASSAGES + classes.passage[copied]
        for case, copied in enumerate(tokens)
    ]
    distinct, where = np.unique(np.concatenate(keys), return_inverse=True)
    numbers: dict[Variant, int] = {}
    rows = []
    for start in range(0, len(distinct), _AT_ONCE):
        cased_words, passages = np.divmod(distinct[start : start + _AT_ONCE], MOST_PASSAGES)
        texts, plains = _spelled(cased_words, lexicon)
        lowers = lexicon.lower[cased_words // _CASES]
        variants = map(
            Variant,
            texts,
            classes.of(EXACT, plains, passages).tolist(),
            classes.of(LOWER, lowers, passages).tolist(),
            seen(lowers, passages),
        )
        rows += [numbers.setdefault(variant, len(numbers)) for variant in variants]
    return Copies(
        Sentences.join(map(sentences.where, chosen)),
        np.concatenate(tokens),
        np.array(rows, np.uint32)[where],
        list(numbers),
    )


def _spelled(cased_words: Array, lexicon: Lexicon) -> tuple[list[bytes], Array]:
    """Their texts, and the numbers of their plain forms, which may be -1 in another case."""
    distinct, where = np.unique(cased_words, return_inverse=True)
    texts, plains = [], []
    for word, case in zip(*(part.tolist() for part in np.divmod(distinct, _CASES)), strict=True):
        text, plain = lexicon.words[word], lexicon.plain[word]
        if case:
            recase = lexicon.spelling.in_lower_case if case == 1 else lexicon.spelling.in_capitals
            text = lexicon.spelling.forms(recase(text))[0]
            plain = lexicon.words.index(text)
        texts.append(text)
        plains.append(plain)
    return np.array(texts, object)[where].tolist(), np.array(plains)[where]


class Features(NamedTuple):
    """Number 0 stands for none."""

    numbers: Array  # u32 [token, template]
    keys: Array
    counts: Array  # weighted


def number_features(
    columns: Iterator[Column], width: int, weights: Array, cutoff: int, most: int
) -> Features:
    """Keeps those seen `cutoff` times; or if they are more than `most`, the commonest."""
    numbers = np.zeros((len(weights), width), np.uint32)
    all_keys, all_counts, used = [np.zeros(1, np.uint64)], [np.zeros(1, np.float32)], 1
    for template, (keys, where) in enumerate(columns):
        counts = np.bincount(where, weights, len(keys))
        kept = (counts >= cutoff * ONCE) & (keys != 0)
        numbers[:, template] = np.where(kept, used + np.cumsum(kept) - 1, 0)[where]
        all_keys.append(keys[kept])
        all_counts.append(counts[kept].astype(np.float32))
        used += len(all_keys[-1])
    keys, counts = np.concatenate(all_keys), np.concatenate(all_counts)
    if used <= most:
        return Features(numbers, keys, counts)
    kept = counts > np.partition(counts, -most)[-most]
    new_numbers = np.where(kept, np.cumsum(kept), 0).astype(np.uint32)
    for start in range(0, len(numbers), _AT_ONCE):
        numbers[start : start + _AT_ONCE] = new_numbers[numbers[start : start + _AT_ONCE]]
    kept[0] = True
    return Features(numbers, keys[kept], counts[kept])
