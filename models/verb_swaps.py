"""Makes examples of present-tense verbs that can be nouns, as in "Our supplier ships parts".

Real text has few, so a student takes such a word for a noun whatever its context. Here the verb of
a labelled sentence gives its place to one of them, and so do the nouns beside it. The sense is
lost, and the grammar mostly stays.
"""

import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, chain, pairwise

import english_lists
import numpy as np

from stream_tagger.model.tagsets import split_joint
from stream_tagger.training.corpus.data import Sentences, bounds_of
from stream_tagger.training.corpus.labels import Labels

Token = tuple[str, str, str, int]  # a form, its UPOS, its XPOS, and the number of its whole tag
Sentence = list[Token]
Counts = Counter[tuple[str, str]]  # by form and XPOS

_LONGEST = 22  # tokens in a sentence
_DRAWS = 3  # new sentences for each verb
_MOST_AS_NOUN, _MOST_AS_VERB = 300, 100  # counts, beyond which a word is not drawn more often
_LIGHT_VERBS = {"is", "are", "has", "have", "do", "does"}
_VERB_TAGS = ("VB", "VBP", "VBZ", "VBD", "VBN", "VBG")


def swapped(labels: Labels, weight: float) -> Labels:
    """The new sentences alone. Their words and tags keep the numbers that they have in `labels`."""
    forms = [word.decode() for word in labels.words]
    tags = [(*split_joint(tag)[:2], number) for number, tag in enumerate(labels.tags)]
    given = labels.sentences
    pairs = zip(given.words.tolist(), given.tags.tolist(), strict=True)
    tokens = [(forms[word], *tags[tag]) for word, tag in pairs]
    made = list(_swapped([tokens[start:end] for start, end in pairwise(given.bounds.tolist())]))
    numbers = {form: number for number, form in enumerate(forms)}
    sentences = Sentences(
        np.array([numbers.setdefault(token[0], len(numbers)) for token in chain(*made)]),
        np.array([token[-1] for token in chain(*made)]),
        bounds_of(np.array(list(map(len, made)))),
        np.full(len(made), weight),
    )
    words = [form.encode() for form in numbers]
    return replace(labels, sentences=sentences, words=words, sources=["verb swaps"] * len(made))


def _swapped(sentences: list[Sentence]) -> Iterator[Sentence]:
    counts = Counter((form, xpos) for sentence in sentences for form, _, xpos, _ in sentence)
    pools = {
        xpos: (list(pool), list(accumulate(pool.values()))) for xpos, pool in _pools(counts).items()
    }
    chance = random.Random(0)

    def redrawn(token: Token) -> Token:
        form, _, xpos, _ = token
        if xpos not in pools or not form.islower():
            return token
        words, weights = pools[xpos]
        return chance.choices(words, cum_weights=weights)[0], *token[1:]

    for sentence in sentences * _DRAWS:
        for at in _verbs_after_nouns(sentence) if len(sentence) <= _LONGEST else ():
            first = at - (chance.random() < 0.5)  # the subject, at times
            end = at + 2  # and the object
            yield [*sentence[:first], *map(redrawn, sentence[first:end]), *sentence[end:]]


def _verbs_after_nouns(sentence: Sentence) -> Iterator[int]:
    for at, (form, upos, xpos, _) in enumerate(sentence[1:], 1):
        is_verb = upos == "VERB" and xpos in ("VBZ", "VBP") and form.lower() not in _LIGHT_VERBS
        if is_verb and sentence[at - 1][1] == "NOUN":
            yield at


def _pools(counts: Counts) -> dict[str, dict[str, float]]:
    """For each tag, the words to draw: those that are common as nouns, and also used as verbs."""
    pools: dict[str, dict[str, float]] = {"VBZ": {}, "VBP": {}}
    for word, classes in english_lists.word_forms():
        readings = set(classes.split("+"))
        if not word.islower() or len(word) < 3:
            continue
        if {"noun.plural", "verb.third"} <= readings:
            stems = [word[:-1], word[:-2]] if word.endswith("es") else [word[:-1]]
            xpos, as_noun = "VBZ", counts[word, "NNS"]
        elif {"noun", "verb"} <= readings:
            stems, xpos, as_noun = [word], "VBP", counts[word, "NN"]
        else:
            continue
        as_verb = max(_uses_as_a_verb(stem, counts) for stem in stems)
        pools[xpos][word] = (min(as_noun, _MOST_AS_NOUN) * min(as_verb, _MOST_AS_VERB)) ** 0.5
    return pools | {"NNS": pools["VBZ"], "NN": pools["VBP"]}


def _uses_as_a_verb(stem: str, counts: Counts) -> int:
    forms = [stem + ending for ending in ("", "s", "d", "ed", "ing")]
    forms += [stem[:-1] + "ing", stem + stem[-1] + "ed", stem + stem[-1] + "ing"]
    return sum(counts[form, xpos] for form in forms for xpos in _VERB_TAGS)
