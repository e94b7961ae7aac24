"""Finds the tags that a lemma nearly always spells alike, as English does most persons of a verb.

A word that was seen with one of them may have any, so that its neighbours can decide.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from ...common.attested import Attested
from ...common.tables import packed_lists

_LEAST_LEMMAS, _LEAST_SHARE = 4, 0.85  # that spell both alike, of those that were seen with both
_MOST_TWINS = 8
_MOST_TAGS_A_LEMMA = 40


def twin_sections(attested: Sequence[Attested], tag_count: int) -> dict[str, bytes]:
    paradigms: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for word in sorted(attested, key=lambda word: -word.weight):
        if word.lemma and word.is_full:
            paradigms[word.lemma, word.head].setdefault(word.tag, word.lower)
    alike, both = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
    for forms in paradigms.values():
        pairs = list(permutations(list(forms)[:_MOST_TAGS_A_LEMMA], 2))
        both.update(pairs)
        alike.update(pair for pair in pairs if forms[pair[0]] == forms[pair[1]])
    twins: dict[int, list[int]] = defaultdict(list)
    for (tag, other), count in alike.most_common():
        if count >= max(_LEAST_LEMMAS, _LEAST_SHARE * both[tag, other]):
            twins[tag].append(other)
    rows = [(tag, other) for tag in sorted(twins) for other in twins[tag][:_MOST_TWINS]]
    tags, others = np.array(rows, np.int64).reshape(-1, 2).T
    return packed_lists("twins", tags, others.astype(np.uint16), tag_count) if rows else {}
