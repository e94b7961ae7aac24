"""The treebanks from which a model can be installed, and the names by which people ask for one."""

import json
import os
from functools import cache
from typing import NamedTuple

from .languages import code_of

CATALOGUE = os.path.join(os.path.dirname(__file__), "data/treebanks.json")


class Treebank(NamedTuple):
    name: str  # such as de-hdt, which its model has too
    code: str
    language: str
    default: bool  # the one that its language's code stands for
    repository: str
    release: str
    commit: str
    licence: str
    contributors: str
    genres: str
    train_words: int
    files: dict[str, str]  # each one's hash as a Git blob

    @property
    def is_non_commercial(self) -> bool:
        return "-NC" in self.licence

    @property
    def listed_genres(self) -> str:
        return ", ".join(self.genres.split())


@cache
def treebanks() -> list[Treebank]:
    with open(CATALOGUE, encoding="utf-8") as file:
        return [Treebank(**entry) for entry in json.load(file)]


def treebank_named(name: str) -> Treebank | None:
    """By its own name or its repository's, or by its language's code or name."""
    spelled, code = name.lower().replace("_", "-"), code_of(name)
    for treebank in treebanks():
        names = treebank.name, treebank.repository.lower().replace("_", "-")
        if spelled in names or (code and treebank.default and code == code_of(treebank.code)):
            return treebank
    return None
