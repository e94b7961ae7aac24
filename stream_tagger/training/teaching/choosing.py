"""Chooses the sentences whose labels will teach most, since labelling takes the time."""

import numpy as np

from ...model.engine import Engine
from ...model.mapped import Model
from ...model.tagsets import joint_tag
from ..corpus.data import Array
from .examples import Examples
from .text import Text

_AT_ONCE = 50_000  # tokens
_ANY_WORD, _NEW_WORD = 0.03, 0.15  # what a token is worth, beside the doubt about its tag
_LONE_WORD = 0.3  # of the worth, for one that occurs once: it is often a slip or an old spelling
_OVERHEAD = 4  # tokens that a sentence costs, beside its own
_STAND_IN_TOKENS, _STAND_IN_WEIGHT = 60_000, 0.3


def chosen_sentences(text: Text, model: Model, tokens: int, seed: int) -> Array:
    """Mostly those that a model of the gold doubts, or whose words it lacks.

    Each file gets the same share or all that it has, so that a large genre crowds out no small one.
    """
    sentences = text.sentences
    if len(sentences.words) <= tokens:
        return np.ones(len(sentences), bool)
    engine = Engine(model, confidence=True)
    doubts = []
    for stretch in text.stretches(_AT_ONCE):
        _tag(engine, text.spelled(*stretch))
        doubts.append(1 - np.array(engine.batch.confidence.numbers()))
    is_new = np.array([engine.lexicon.index(engine.spelling.forms(w)[1]) < 0 for w in text.words])
    is_lone = is_new & (np.bincount(sentences.words, minlength=len(is_new)) == 1)
    worth = np.concatenate(doubts) + _NEW_WORD * is_new[sentences.words]
    worth = _ANY_WORD + worth * np.where(is_lone, _LONE_WORD, 1)[sentences.words]
    ranks = np.add.reduceat(worth, sentences.bounds[:-1]) / (sentences.lengths + _OVERHEAD)
    # Chance keeps the text varied: the most doubtful alone are lists and other languages.
    ranks *= np.random.default_rng(seed).random(len(ranks))
    return _best_of_each(ranks, sentences.lengths, text.source_numbers(), tokens)


def _best_of_each(ranks: Array, lengths: Array, sources: Array, tokens: int) -> Array:
    """The files take turns: whichever has given the fewest tokens gives its next best sentence."""
    order = np.lexsort((-ranks, sources))
    before = np.cumsum(lengths[order]) - lengths[order]
    before -= before[np.searchsorted(sources[order], sources[order])]
    order = order[np.lexsort((-ranks[order], before))]
    return np.isin(np.arange(len(order)), order[np.cumsum(lengths[order]) <= tokens])


def predicted(model: Model, sentences: list[list[str]]) -> list[str]:
    """Each token's joint tag."""
    engine = Engine(model)
    _tag(engine, sentences)
    batch = engine.batch
    others = [getattr(batch, layer) for layer in model.tag_layers[1:]]
    columns = [layer.strings() for layer in [batch.tags, *others]]
    return list(map(joint_tag, zip(*columns, strict=True)))


def with_stand_ins(examples: Examples, text: Text, adapted: Model) -> Examples:
    """A base's treebank is not at hand, so text that the adapted base has tagged stands for it."""
    sentences = text.sample(_STAND_IN_TOKENS).spelled()
    numbers = {tag: number for number, tag in enumerate(examples.tags)}
    gold = [numbers.setdefault(tag, len(numbers)) for tag in predicted(adapted, sentences)]
    return Examples(
        examples.sentences + sentences,
        np.append(examples.weights, np.full(len(sentences), _STAND_IN_WEIGHT)),
        np.append(examples.gold, gold),
        np.append(examples.given_layers, np.full(len(gold), 0xFF, np.uint8)),
        list(numbers),
        examples.layers,
    )


def _tag(engine: Engine, sentences: list[list[str]]) -> None:
    engine.batch.load(b"")
    for words in sentences:
        engine.batch.add_words(words)
    engine.tag()
