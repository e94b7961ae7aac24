"""Learns a treebank's multiword tokens, and the endings that mark unseen ones."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ...core.characters import forms
from ...core.words import Words
from ...formats.common.base import SurfaceToken
from ...text.common.languages import Language
from .clitics import Readings, Stem, learn_clitics

_ENDING_LENGTHS = range(2, 8)
_LEAST_TYPES, _LEAST_SHARE = 4, 0.7  # of the tokens with an ending, that must lose it
_MOST_SLIPS = 2  # times that a writer may have left out an apostrophe, as in "travelers"


def _lower(word: str) -> str:
    return forms(word.encode())[1].decode()


def learn_multiwords(tokens: Sequence[SurfaceToken], language: Language) -> dict[str, bytes]:
    usual = _usual_readings(tokens)
    listed = {word.replace("+", ""): tuple(word.split("+")) for word in language["contractions"]}
    if any(usual.get(text) == words for text, words in listed.items()):
        usual = listed | usual
    table, actions = Words(), {}
    for text, words in usual.items():
        if len(words) > 1:
            entry = table.add(text.encode())
            actions[entry] = table.add("\t".join(words).encode())
    for ending, cut in _endings(usual).items():
        actions[table.add(b"\t" + ending.encode())] = cut
    array = np.array([actions.get(entry, -1) for entry in range(len(table))], np.int32)
    first_words = {(t.words[0], t.lemma, t.tag, len(t.words) > 1) for t in tokens if t.words}
    stems = {
        Stem(_lower(word), _lower(lemma), tag, is_host) for word, lemma, tag, is_host in first_words
    }
    return {
        **table.sections("multiwords"),
        "multiwords.actions": array.tobytes(),
        **learn_clitics(usual, sorted(stems), language),
    }


def _usual_readings(tokens: Sequence[SurfaceToken]) -> Readings:
    readings: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for (text, words), count in Counter((t.text, tuple(t.words)) for t in tokens).items():
        if words and text.strip():
            readings[_lower(text)][tuple(map(_lower, words))] += count
    usual = {}
    for text, counts in readings.items():
        words, count = counts.most_common(1)[0]
        is_slip = count <= _MOST_SLIPS and len(text) > 4 and words == (text[:-1], text[-1])
        usual[text] = (text,) if is_slip and text.isalpha() else words
    return usual


def _endings(usual: Readings) -> dict[str, int]:
    """Those with an apostrophe or the like, after which most tokens lose as many characters."""
    cuts: dict[str, Counter[int]] = defaultdict(Counter)
    for text, words in usual.items():
        cut = len(words[1]) if len(words) == 2 and "".join(words) == text else 0
        for length in _ENDING_LENGTHS:
            if length < len(text) and not text[-length:].isalpha():
                cuts[text[-length:]][cut if cut <= length else 0] += 1
    endings = {}
    for ending, counts in cuts.items():
        cut, count = counts.most_common(1)[0]
        if count >= max(_LEAST_TYPES, _LEAST_SHARE * counts.total()):
            endings[ending] = cut
    # One that cuts nothing matters only where it overrules a shorter one, as "0's" does "'s".
    return {
        ending: cut
        for ending, cut in endings.items()
        if cut or any(endings.get(ending[start:]) for start in range(1, len(ending)))
    }
