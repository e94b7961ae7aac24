"""Makes examples of a dictionary's forms, for the tags that a treebank has too seldom to learn.

Such a word has no neighbours, and the dictionary is hidden from it. So it teaches what a new word's
own letters say, as that a Czech one in -eš is a verb in the second person.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....model.tagsets import split_joint
from ...common.attested import Attested
from ...corpus.data import Array
from ...dictionaries.dictionary import FittedDictionary

_ENOUGH = 30  # examples of a tag, the treebank's different words among them
_MOST_FORMS = 60_000  # that are considered, the commonest first
_SURE = 0.85  # the share of a form's tags that must agree on a layer for it to be given


class LoneWords(NamedTuple):
    words: list[bytes]
    tags: Array
    given_layers: Array  # a bit for each


NO_LONE_WORDS = LoneWords([], np.zeros(0, np.int64), np.zeros(0, np.uint8))


def lone_words(dictionary: FittedDictionary | None, attested: Sequence[Attested]) -> LoneWords:
    if not dictionary:
        return NO_LONE_WORDS
    found = []
    counts = Counter(word.tag for word in attested)
    values = [split_joint(tag) for tag in dictionary.tags]
    for form, shares in dictionary.new_forms(_MOST_FORMS):
        tag = max(shares, key=shares.__getitem__)
        if counts[tag] >= _ENOUGH:
            continue
        agreeing: dict[int, float] = defaultdict(float)
        for other, share in shares.items():
            for layer, value in enumerate(values[other]):
                agreeing[layer] += share * (value == values[tag][layer])
        least = _SURE * sum(shares.values())
        given = sum(1 << layer for layer, share in agreeing.items() if share >= least)
        if given > 1 or (given and len(agreeing) == 1):  # more than the broadest layer
            counts[tag] += 1
            found.append((form.encode(), tag, given))
    words, tags, layers = zip(*found, strict=True) if found else ((), (), ())
    return LoneWords(list(words), np.array(tags, np.int64), np.array(layers, np.uint8))
