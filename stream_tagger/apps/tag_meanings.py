"""What a model's tags mean, where they are the universal ones or the Penn Treebank's."""

import os
from collections.abc import Collection
from functools import cache
from typing import TypedDict

from ..formats.tables import table_lines
from ..model.mapped import Model
from ..model.tagsets import BLANK, XPOS

_TABLE = os.path.join(os.path.dirname(__file__), "data", "tags.tsv")
# A corpus may add a few tags of its own. Sets that were modelled on Penn's for other languages
# share up to 84% of theirs with it, and may mean other things by them.
_LEAST_PENN_SHARE = 0.9


class Meaning(TypedDict):
    universal: str  # the nearest such tag
    text: str


@cache
def _tag_set(name: str) -> dict[str, Meaning]:
    rows = (line.split("\t") for _, line in table_lines(_TABLE))
    return {row[1]: Meaning(universal=row[2], text=row[3]) for row in rows if row[0] == name}


def _is_penn(tags: Collection[str]) -> bool:
    given = set(tags) - {BLANK}
    return len(given & _tag_set("penn").keys()) >= _LEAST_PENN_SHARE * len(given)


def _explained(tags: Collection[str]) -> dict[str, Meaning]:
    known = _tag_set("penn" if _is_penn(tags) else "universal")
    without_features = {tag: tag.partition("|")[0] for tag in tags}
    return {tag: known[bare] for tag, bare in without_features.items() if bare in known}


def meanings_of(model: Model) -> dict[str, Meaning]:
    """For its tags, and for its XPOS if those are Penn's."""
    xpos = model.values_of(XPOS) if XPOS in model.tag_layers else []
    return (_explained(xpos) if _is_penn(xpos) else {}) | _explained(model.tags)
