"""Which attributes of which neighbours make up the features of a CRF or MEMM."""

from enum import Enum

import numpy as np

from ...tagging.features import ATTRIBUTE_NUMBERS
from ..corpus.data import Array

Template = tuple[tuple[int, int], ...]  # three terms of offset and attribute


class ListKind(Enum):
    FLAT = 1
    TREE = 2  # the user's Brown clusters
    CLUSTERS = 3  # induced from untagged text, at two levels
    ALTERNATIONS = 4  # likewise
    DICTIONARY = 5  # its levels are the traits that dictionaries/sections.py gives a form


# A term is attribute@offset, and the offset defaults to 0. L stands for a word list.
_ALWAYS = """constant form lower class lower_class shape shape+class prefix2 prefix3
    suffix1 suffix2 suffix3 suffix4 lower@-1 lower@1 class@-2 class@-1 class@1 class@2
    shape@-1 shape@1 suffix2@-1 suffix2@1
    lower@-1+lower lower+lower@1 class@-1+lower lower+class@1 class@-1+class+class@1
    shape@-1+shape+shape@1"""
# Brown clusters tell most that these do, and each template costs time on new words or close tokens.
_WITHOUT_A_TREE = """full_shape length stem shape+lower_class shape+suffix2 prefix1 prefix4 suffix5
    lower@-2 lower@2 suffix3@-1 suffix3@1
    lower@-1+class class+lower@1 class@-1+class class+class@1 class@-2+class@-1+class
    class+class@1+class@2 class@-1+suffix2 suffix2+class@1"""
_WITH_A_TREE = "lower@-2 lower@2 shape+lower_class"  # the few of those that still pay
_OF_A_LIST = "L L@-1 L@1 L+shape"
_WITH_LEVELS = f"{_OF_A_LIST} L_medium L_medium@-1 L_medium@1 L_medium@-2 L_medium@2"
_OF_LISTS = {
    ListKind.FLAT: _OF_A_LIST,
    ListKind.TREE: _WITH_LEVELS,
    ListKind.CLUSTERS: _WITH_LEVELS,
    ListKind.ALTERNATIONS: "L",
    ListKind.DICTIONARY: "L L_medium+shape L_medium@-1 L_medium@1",
}
# Only these two lists are joined with their neighbours.
_OF_THE_FIRST_WITH_LEVELS = (
    "L_medium@-1+L_medium L_medium+L_medium@1 L_medium@-1+lower lower+L_medium@1"
)
_OF_THE_LAST_FLAT_LIST = "L@-1+L L@-1+class"


def parse(text: str) -> list[Template]:
    templates = []
    for template in text.split():
        named = [term.partition("@") for term in template.split("+")]
        terms = [(int(offset or 0), ATTRIBUTE_NUMBERS[name]) for name, _, offset in named]
        templates.append(tuple(terms + terms[:1] * (3 - len(terms))))
    return templates


def for_lists(kinds: list[ListKind], of_lists: dict[ListKind, str]) -> str:
    """Each word list's templates, with its name in place of L and a space before them."""
    return "".join(
        " " + of_lists[kind].replace("L", f"list{number}") for number, kind in enumerate(kinds)
    )


def choose(features: str, kinds: list[ListKind]) -> tuple[list[Template], list[Template]]:
    """The templates of a single word, which can be folded, and those that span words."""
    text = f"{_ALWAYS} {_WITH_A_TREE if ListKind.TREE in kinds else _WITHOUT_A_TREE}"
    if features == "word":
        text = "lower"
    text += for_lists(kinds, _OF_LISTS)
    flat = [f"list{number}" for number, kind in enumerate(kinds) if kind == ListKind.FLAT]
    others = [
        f"list{number}" for number, kind in enumerate(kinds) if _OF_LISTS[kind] == _WITH_LEVELS
    ]
    if features != "word" and others:
        text += " " + _OF_THE_FIRST_WITH_LEVELS.replace("L", others[0])
    if features != "word" and flat:
        text += " " + _OF_THE_LAST_FLAT_LIST.replace("L", flat[-1])
    chosen = parse(text)
    singles = [template for template in chosen if not spans_words(template)]
    return singles, list(filter(spans_words, chosen))


def spans_words(template: Template) -> bool:
    return len({offset for offset, _ in template}) > 1


def history_attributes(features: str) -> tuple[str, ...]:
    """Those that a MEMM joins with the previous tag."""
    return ("constant",) if features == "word" else ("constant", "lower", "shape")


def context_attributes(combinations: list[Template]) -> list[int]:
    """The five attributes that a folded profile keeps, for combinations and a MEMM's history."""
    attributes = {ATTRIBUTE_NUMBERS["lower"], ATTRIBUTE_NUMBERS["shape"]}
    attributes.update(attribute for template in combinations for _, attribute in template)
    return sorted(attributes) + [ATTRIBUTE_NUMBERS["constant"]] * (5 - len(attributes))


def as_array(templates: list[Template]) -> Array:
    return np.array(templates, np.int32)
