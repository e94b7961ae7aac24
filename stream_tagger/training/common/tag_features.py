"""Reads the structure in the names of a large set of tags, as features such as Case=Nom."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from ...model.tagsets import BLANK, joint_columns

AGREEMENT = ("Case", "Gender", "Number")
Features = dict[str, str]
HEAD = "head"  # the broadest class, such as the UPOS
_FEW_VALUES = 64
_POSITION_NAMES = {2: "Gender", 3: "Number", 4: "Case"}  # as in Prague's tags


def features_of(tags: Sequence[str], layers: Sequence[str]) -> list[Features]:
    """`layers` names the values in a joint tag. The tags of a single column have one."""
    columns = joint_columns(tags, layers)
    main, *others = layers
    split_main = _featured if "feats" in others else _splitter(columns[main])
    found = [{HEAD: "", **split_main(value)} for value in columns[main]]
    if "xpos" in others:
        has_structure = len(set(columns["xpos"])) > _FEW_VALUES and "feats" not in others
        split = _splitter(columns["xpos"])
        for features, value in zip(found, columns["xpos"], strict=True):
            if has_structure:
                features |= {**split(value), HEAD: features[HEAD]}
            features["xpos"] = value
    for features, value in zip(found, columns.get("feats", ()), strict=False):
        if value != BLANK:
            features |= {**_featured(value), HEAD: features[HEAD]}
    return found


def _splitter(values: Sequence[str]) -> Callable[[str], Features]:
    tags = set(values)
    length, with_that_length = Counter(map(len, tags)).most_common(1)[0]
    if len(tags) <= _FEW_VALUES or sum("=" in tag for tag in tags) > len(tags) / 2:
        return _featured
    if length >= 5 and with_that_length > 0.9 * len(tags):
        return _positional
    if sum(bool(re.fullmatch(r"[A-Z][-a-z\d]{3,}", tag)) for tag in tags) > 0.8 * len(tags):
        return _positional_by_class
    return _segmented


def _featured(tag: str) -> Features:
    """UD's NOUN|Case=Nom|Number=Sing."""
    items = (item.partition("=") for item in tag.split("|"))
    return {name if equals else HEAD: value or name for name, equals, value in items}


def _positional(tag: str) -> Features:
    """Prague's NNFS3-----A----."""
    letters = enumerate(tag[2:], 2)
    found = {_POSITION_NAMES.get(at, str(at)): letter for at, letter in letters if letter != "-"}
    return {HEAD: tag[:1], "kind": tag[:2], **found}


def _positional_by_class(tag: str) -> Features:
    """MULTEXT-East's Ncmsn, where the first letter says what the others mean."""
    letters = enumerate(tag[1:], 1)
    return {HEAD: tag[:1], **{f"{tag[:1]}{at}": letter for at, letter in letters if letter != "-"}}


def _segmented(tag: str) -> Features:
    """Brown's nns-tl, Polish subst:sg:nom:m3, Korean ncn+jco, or B-PERSON."""
    head, *segments = re.findall(r"\w+|[$*]", tag) or [tag]
    found = {f"+{segment}": "" for segment in segments}
    return {HEAD: head, "family": head[:2], "tail": tag.partition(head)[2], **found}
