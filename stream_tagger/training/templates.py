"""Which attributes of which neighbours make up the features of a CRF or MEMM."""

import numpy as np

from ..tagging.features import ATTRIBUTE_NUMBERS
from .data import Array

Template = tuple[tuple[int, int], ...]  # three terms of offset and attribute

# A term is attribute@offset, and the offset defaults to 0. L stands for a word list.
_ALWAYS = """constant form lower class lower_class shape shape+class prefix2 prefix3
    suffix1 suffix2 suffix3 suffix4 lower@-1 lower@1 class@-2 class@-1 class@1 class@2
    shape@-1 shape@1 suffix2@-1 suffix2@1
    lower@-1+lower lower+lower@1 class@-1+lower lower+class@1 class@-1+class+class@1
    shape@-1+shape+shape@1"""
# Clusters tell all that these do, and every template costs time on each new word or close token.
_WITHOUT_A_TREE = """full_shape length stem shape+lower_class shape+suffix2 prefix1 prefix4 suffix5
    lower@-2 lower@2 suffix3@-1 suffix3@1
    lower@-1+class class+lower@1 class@-1+class class+class@1 class@-2+class@-1+class
    class+class@1+class@2 class@-1+suffix2 suffix2+class@1"""
_OF_A_LIST = "L L@-1 L@1 L+shape"
_OF_A_TREE = "L_medium L_medium@-1 L_medium@1 L_medium@-2 L_medium@2"
# Only these two lists are joined with their neighbours.
_OF_THE_FIRST_TREE = "L_medium@-1+L_medium L_medium+L_medium@1 L_medium@-1+lower lower+L_medium@1"
_OF_THE_LAST_OTHER_LIST = "L@-1+L L@-1+class"


def parse(text: str) -> list[Template]:
    templates = []
    for template in text.split():
        named = [term.partition("@") for term in template.split("+")]
        terms = [(int(offset or 0), ATTRIBUTE_NUMBERS[name]) for name, _, offset in named]
        templates.append(tuple(terms + terms[:1] * (3 - len(terms))))
    return templates


def for_lists(trees: list[bool], of_a_list: str, of_a_tree: str) -> str:
    """These templates for each word list in place of L, with a space before each list's."""
    text = ""
    for number, is_tree in enumerate(trees):
        of_list = f"{of_a_list} {of_a_tree}" if is_tree else of_a_list
        text += " " + of_list.replace("L", f"list{number}")
    return text


def choose(features: str, trees: list[bool]) -> tuple[list[Template], list[Template]]:
    """The templates of a single word, which can be folded, and those that span words."""
    text = _ALWAYS if any(trees) else f"{_ALWAYS} {_WITHOUT_A_TREE}"
    if features == "word":
        text = "lower"
    text += for_lists(trees, _OF_A_LIST, _OF_A_TREE)
    if features != "word" and any(trees):
        text += " " + _OF_THE_FIRST_TREE.replace("L", f"list{trees.index(True)}")
    if features != "word" and not all(trees):
        last = max(number for number, is_tree in enumerate(trees) if not is_tree)
        text += " " + _OF_THE_LAST_OTHER_LIST.replace("L", f"list{last}")
    chosen = parse(text)
    singles = [template for template in chosen if not _spans_words(template)]
    return singles, list(filter(_spans_words, chosen))


def _spans_words(template: Template) -> bool:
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
