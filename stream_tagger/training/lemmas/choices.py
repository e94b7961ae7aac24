"""Learns what neighbours.pyx reads: which words' neighbours tell their lemma, and how."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.words import Words
from ...tagging.annotating.neighbours import REACH, features_in, pair_keys
from ...tagging.features import word_key
from ..common.lexicon import Lexicon
from ..common.tables import keyed_lists, packed_weights, quantised
from ..corpus.data import Array, Sentences

_LEAST_TOKENS, _MOST_TOKENS = 5, 3000  # with a lemma; and of a word
_FOLDS, _STEPS, _RATE, _PULL = 4, 100, 0.5, 1.0
_STRETCH = 3  # tokens in a row that are held out together, since texts repeat themselves
_ERRORS_LEFT, _LEAST_GAIN = 0.75, 3  # on tokens held out: a share, and a number of them
_SELDOM = 10  # tokens of a word with a tag, with which a tagger finds half of them
_NEIGHBOUR = np.dtype([("word", np.uint64), ("tag", np.uint32), ("head", np.uint32)])


class _Choice(NamedTuple):
    word: int
    head: int
    lemmas: list[int]
    keys: Array  # of its features
    weights: Array  # [feature, lemma]


def learn_choices(
    sentences: Sentences, token_lemmas: tuple[Array, list[str]], lexicon: Lexicon, heads: Array
) -> dict[str, bytes]:
    """None if no word has a choice. `heads` has each tag's."""
    lemmas, names = token_lemmas
    # The word's own capitals say more of its lemma's than its neighbours can.
    numbers: dict[str, int] = {}
    by_count = np.argsort(-np.bincount(lemmas, minlength=len(names)), kind="stable").tolist()
    for lemma in by_count:
        numbers.setdefault(names[lemma].lower(), lemma)
    lemmas = np.array([numbers[name.lower()] for name in names], np.int32)[lemmas]
    choices, random = [], np.random.default_rng(0)
    for tokens in _ambiguous_words(sentences, lemmas, lexicon, heads):
        windows = _windows(tokens, sentences, lexicon, heads)
        features = np.frombuffer(features_in(windows), np.uint64).reshape(len(tokens), -1)
        kinds, gold = np.unique(lemmas[tokens], return_inverse=True)
        if learned := _learned(_as_tagged(features, random), gold):
            own = windows[0, REACH[0]]
            choices.append(_Choice(own["word"], own["head"], kinds.tolist(), *learned))
    return _sections(choices, names) if choices else {}


def _ambiguous_words(
    sentences: Sentences, lemmas: Array, lexicon: Lexicon, heads: Array
) -> Iterator[Array]:
    """The tokens of each word and head that often has either of several lemmas."""
    tokens = np.flatnonzero(lemmas)
    words = lexicon.lower[sentences.words[tokens]] << 16 | heads[sentences.tags[tokens]]
    _, words = np.unique(words, return_inverse=True)
    pairs, where, counts = np.unique(
        words << 32 | lemmas[tokens], return_inverse=True, return_counts=True
    )
    is_common = counts >= _LEAST_TOKENS
    chosen = is_common[where] & (np.bincount(pairs >> 32, is_common)[words] > 1)
    tokens, words = tokens[chosen], words[chosen]
    for word in np.unique(words).tolist():
        found = tokens[words == word]
        yield found[:: -(-len(found) // _MOST_TOKENS)]


def _windows(tokens: Array, sentences: Sentences, lexicon: Lexicon, heads: Array) -> Array:
    places = tokens[:, None] + np.arange(-REACH[0], REACH[1] + 1)
    ends = np.searchsorted(sentences.bounds, tokens, "right")[:, None]
    inside = (sentences.bounds[ends - 1] <= places) & (places < sentences.bounds[ends])
    places = np.where(inside, places, 0)
    words, where = np.unique(lexicon.lower[sentences.words[places]], return_inverse=True)
    keys = np.array([word_key(lexicon.words[word]) for word in words.tolist()], np.uint64)
    windows = np.zeros(places.shape, _NEIGHBOUR)
    windows["word"] = keys[where].reshape(places.shape) * inside
    windows["tag"] = sentences.tags[places]
    windows["head"] = heads[sentences.tags[places]]
    return windows


def _as_tagged(features: Array, random: np.random.Generator) -> Array:
    """The rarer a tag is for a word, the more often a tagger will give it the commonest instead."""
    tags, where, counts = np.unique(features[:, 0], return_inverse=True, return_counts=True)
    is_missed = random.random(len(features)) < _SELDOM / (_SELDOM + counts[where])
    return np.column_stack(
        [np.where(is_missed, tags[counts.argmax()], features[:, 0]), features[:, 1:]]
    )


def _learned(features: Array, gold: Array) -> tuple[Array, Array] | None:
    """The features' keys and weights, if they do better than each tag's commonest lemma."""
    _, tags = np.unique(features[:, 0], return_inverse=True)
    by_tag = np.zeros((tags.max() + 1, gold.max() + 1))
    np.add.at(by_tag, (tags, gold), 1)
    errors = len(gold) - by_tag.max(axis=1).sum()
    keys, numbers = np.unique(np.append(np.uint64(0), features), return_inverse=True)
    numbers = numbers[1:].reshape(features.shape)
    most = min(_ERRORS_LEFT * errors, errors - _LEAST_GAIN)
    if most < 0 or _held_out_errors(numbers, gold) > most:
        return None
    return keys[1:], _fitted(numbers, gold, np.ones(len(gold), bool))[1:]


def _held_out_errors(numbers: Array, gold: Array) -> int:
    folds = np.arange(len(gold)) // _STRETCH % _FOLDS
    errors = 0
    for fold in range(_FOLDS):
        scores = _fitted(numbers, gold, folds != fold)[numbers[folds == fold]].sum(axis=1)
        errors += int((scores.argmax(axis=1) != gold[folds == fold]).sum())
    return errors


def _fitted(numbers: Array, gold: Array, chosen: Array) -> Array:
    """A softmax's weights, by AdaGrad on the chosen examples at once. Feature 0 stands for none."""
    weights = np.zeros((numbers.max() + 1, gold.max() + 1))
    numbers, right = numbers[chosen], np.eye(weights.shape[1])[gold[chosen]]
    counts = right.sum(axis=0).clip(1)
    importance = right @ (counts.max() / counts)[:, None]  # or a rare lemma is never chosen
    squares = np.ones_like(weights)
    for _ in range(_STEPS):
        scores = weights[numbers].sum(axis=1)
        shares = np.exp(scores - scores.max(axis=1, keepdims=True))
        excess = (shares / shares.sum(axis=1, keepdims=True) - right) * importance
        excess = np.repeat(excess, numbers.shape[1], axis=0)
        sums = [np.bincount(numbers.ravel(), column, len(weights)) for column in excess.T]
        gradient = np.stack(sums, axis=1) + _PULL * weights
        squares += gradient**2
        weights[1:] -= (_RATE * gradient / np.sqrt(squares))[1:]
    return weights


def _sections(choices: list[_Choice], names: list[str]) -> dict[str, bytes]:
    lemmas = Words()
    items: list[int] = []
    rows, keys, values = [], [], []
    for number, choice in enumerate(choices):
        for lemma, weights in zip(choice.lemmas, choice.weights.T, strict=True):
            item = np.full(len(weights), len(items), np.uint64)
            keys.append(np.frombuffer(pair_keys(choice.keys, item), np.uint64))
            values.append(quantised(weights))
            rows.append(number)
            items.append(lemmas.add(names[lemma].encode()))
    words, heads = (np.array(column, np.uint64) for column in list(zip(*choices, strict=True))[:2])
    choice_keys = np.frombuffer(pair_keys(words, heads), np.uint64)
    all_keys, all_values = np.concatenate(keys), np.concatenate(values)
    return {
        **keyed_lists("choices", choice_keys, np.array(rows), np.array(items, np.uint32)),
        **lemmas.sections("choices.lemmas"),
        **packed_weights("choices.weights", all_keys, np.zeros(len(all_keys)), all_values, 1),
    }
