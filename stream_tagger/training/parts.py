"""Splits the tags of a large set into parts, so that tags which share a part share its weights."""

import re
from collections import Counter

import numpy as np

from ..tagging.scorers.loglinear import MOST_TAG_PARTS
from .data import Array


def _positional(tag: str) -> dict[str, str]:
    """Czech-style tags: each position, and the joint values that agreement works on."""
    parts = {str(at): letter for at, letter in enumerate(tag[:5])}
    parts.update({"rest": tag[5:], "kind": tag[:2], "agreement": tag[2:5]})
    return {**parts, "kind+case": tag[:1] + tag[4:5]}


def _featured(tag: str) -> dict[str, str]:
    """UD's NOUN|Case=Nom|Number=Sing."""
    return {item.partition("=")[0] if "=" in item else "head": item for item in tag.split("|")}


def _affixed(tag: str) -> dict[str, str]:
    """Brown's nns-tl or ppss+bem: a head, its first two letters, and what follows."""
    head = re.match(r"(fw-)?.[^-+.:$*]*", tag)
    size = head.end() if head else len(tag)
    return {"family": tag[:2], "head": tag[:size], "tail": tag[size:]}


def tag_parts(tags: list[str], shared: bool) -> Array:
    """A row of part numbers for each tag, starting with its own; then a row for the boundary."""
    split: list[dict[str, str]] = [{} for _ in tags]
    if shared:
        usual_length, with_that_length = Counter(map(len, tags)).most_common(1)[0]
        if sum("=" in tag for tag in tags) > len(tags) / 2:
            split = list(map(_featured, tags))
        elif usual_length >= 5 and with_that_length > 0.9 * len(tags):
            split = list(map(_positional, tags))
        else:
            split = list(map(_affixed, tags))
    slots = Counter(slot for parts in split for slot in parts).most_common(MOST_TAG_PARTS // 2)
    numbers: dict[tuple[str, str], int] = {}
    rows = []
    for tag, parts in enumerate(split):
        row = [tag]
        for slot, _ in slots:
            row.append(len(tags) + numbers.setdefault((slot, parts.get(slot, "")), len(numbers)))
        rows.append(row)
    return np.array([*rows, [len(tags) + len(numbers)] * (1 + len(slots))], np.uint16)
