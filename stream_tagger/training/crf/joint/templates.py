"""The features of a joint model: of one word, weighing it and its neighbours, and of several."""

from dataclasses import dataclass

import numpy as np

from ....tagging.evidence import EVIDENCE_NUMBERS
from ...common import templates
from ...common.templates import ListKind
from ...corpus.data import Array

# A word's feature, and where that word may stand from the token that it weighs. L is a word list.
_OF_A_WORD = """constant@0 lower@-2,-1,0,1,2 lower_class@-2,-1,0,1,2 shape@-1,0,1 full_shape@0
    length@0 shape+suffix2@0 prefix1@0 prefix2@0 prefix3@0 suffix1@-1,0,1 suffix2@-2,-1,0,1,2
    suffix3@-1,0,1 suffix4@0 suffix5@0 relative@-1,0,1 suffix1+relative@0 seen1@-2,-1,0,1,2"""
_OTHER_SEEN_TAGS = ("seen2", "seen3", "seen4")  # one feature, whichever place a tag has
_OF_A_LIST = "L@-1,0,1 L+shape@0"
_WITH_LEVELS = f"{_OF_A_LIST} L_medium@-2,-1,0,1,2"
_OF_LISTS = {
    ListKind.FLAT: _OF_A_LIST,
    ListKind.TREE: _WITH_LEVELS,
    ListKind.CLUSTERS: "L@0 L_medium@0",
    ListKind.ALTERNATIONS: "L@0",
    ListKind.DICTIONARY: "L@0 L_medium@-1,0,1 L_coarse@0",
}
# In a smaller corpus these are too sparse: they cost time, and gain nothing or lose a little.
_MANY_TOKENS = 100_000
_WITH_MANY_TOKENS = "form@0 class@-2,-1,0,1,2"
_OF_LISTS_WITH_MANY_TOKENS = _OF_LISTS | {ListKind.CLUSTERS: _WITH_LEVELS}
_WITHOUT_A_TREE = "stem@0"  # Brown clusters tell all that it does
_COMBINATIONS = """lower@-1+lower lower+lower@1 lower_class@-1+lower lower+lower_class@1
    lower@-1+lower_class lower_class+lower@1 lower_class@-1+lower_class+lower_class@1
    lower_class@-2+lower_class@-1+lower_class lower_class+lower_class@1+lower_class@2
    shape@-1+shape+shape@1"""
_SIDES = (-2, -1, 1, 2, 0)  # in the order of a row's columns


@dataclass(frozen=True)
class JointTemplates:
    of_a_word: Array  # u32 [template, 3]: the number in its keys, and two attributes
    reaches: Array  # u8 [template]: a bit for each side that it weighs
    combinations: list[templates.Template]

    @property
    def uses_stems(self) -> bool:
        return bool((self.of_a_word[:, 1:] == EVIDENCE_NUMBERS["stem"]).any())


def choose(features: str, kinds: list[ListKind], token_count: int) -> JointTemplates:
    is_full = features != "word"
    text = _OF_A_WORD if is_full else "lower@0"
    is_rich = is_full and token_count >= _MANY_TOKENS
    if is_rich:
        text += f" {_WITH_MANY_TOKENS} {'' if ListKind.TREE in kinds else _WITHOUT_A_TREE}"
    text += templates.for_lists(kinds, _OF_LISTS_WITH_MANY_TOKENS if is_rich else _OF_LISTS)
    numbered = list(enumerate(text.split()))
    if is_full:
        numbered += [(len(numbered), f"{name}@0") for name in _OTHER_SEEN_TAGS]
    rows, reaches = [], []
    for number, template in numbered:
        names, offsets = template.split("@")
        attributes = [EVIDENCE_NUMBERS[name] for name in names.split("+")]
        rows.append((number, attributes[0], attributes[-1]))
        reaches.append(sum(1 << _SIDES.index(int(offset)) for offset in offsets.split(",")))
    combinations = templates.parse(_COMBINATIONS) if is_rich else []
    return JointTemplates(np.array(rows, np.uint32), np.array(reaches, np.uint8), combinations)
