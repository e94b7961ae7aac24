"""Learns from a treebank which words are abbreviations, and which start sentences."""

import re
from collections import Counter
from itertools import pairwise

from ...core.characters import forms
from ...formats.common.base import SurfaceToken
from ...text.common.conventions import usage_sections
from ...text.common.vocabulary import Usage

_WITH_STOPS = re.compile(r"(?:[^\W\d_]+\.)+")
_LEAST_STARTS = 3
_STARTS_FOR_EACH_OTHER_USE = 4


def learn_usages(sample: list[list[SurfaceToken]]) -> dict[str, bytes]:
    counts = Counter(token.text for sentence in sample for token in sentence)
    attached, detached, before_numbers = Counter[str](), Counter[str](), Counter[str]()
    for sentence in sample:
        for at, (token, following) in enumerate(pairwise(sentence)):
            if not token.text.endswith(".") or not following.text[:1].isalnum():
                continue
            is_detached = token.text == "." and at > 0 and not sentence[at - 1].space_after
            word = sentence[at - 1].text + "." if is_detached else token.text
            if _WITH_STOPS.fullmatch(word) and not (len(word) == 2 and word.isupper()):
                (detached if is_detached else attached)[word] += 1
                before_numbers[word] += following.text[0].isdecimal()
    detaches_stops = detached.total() > attached.total()
    usages = _starters(sample, counts)
    for word, count in (detached if detaches_stops else attached).items():
        without_stop = counts[word[:-1]] - detached[word] * detaches_stops
        if without_stop < count:
            usages[word] = Usage.ABBREVIATION
        elif before_numbers[word] == count:
            usages[word] = Usage.BEFORE_NUMBER
    plain = {forms(word.encode())[0].decode(): usage for word, usage in usages.items()}
    return usage_sections(plain, detaches_stops)


def _starters(sample: list[list[SurfaceToken]], counts: Counter[str]) -> dict[str, Usage]:
    starts = Counter(sentence[0].text for sentence in sample)
    return {
        word: Usage.STARTER
        for word, count in starts.items()
        if word.isalpha()
        and word.istitle()
        and counts[word.lower()]
        and count >= max(_LEAST_STARTS, _STARTS_FOR_EACH_OTHER_USE * (counts[word] - count))
    }
