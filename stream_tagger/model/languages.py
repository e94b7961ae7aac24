"""Reads the ways in which people write a language: it, ita, it-CH, ita_Latn, Italian."""

import os
import re
from functools import cache
from typing import NamedTuple

_TABLE = os.path.join(os.path.dirname(__file__), "data/languages.tsv")
_PART_OF = {"nb": "no", "nn": "no"}  # each is as usual a code as that of the whole


class LanguageTag(NamedTuple):
    code: str  # the shortest; or as it was written, if it is no language's
    details: frozenset[str]  # a script, a region

    def closeness(self, wanted: "LanguageTag") -> int | None:
        """How well a model with this tag suits a text with that one. None if it does not."""
        if self.code == wanted.code:
            return 100 + 2 * len(self.details & wanted.details) - len(self.details - wanted.details)
        is_akin = self.code == _PART_OF.get(wanted.code) or wanted.code == _PART_OF.get(self.code)
        return 0 if is_akin else None


@cache
def _rows() -> list[list[str]]:
    with open(_TABLE, encoding="utf-8") as file:
        return [line.rstrip("\n").split("\t") for line in file if not line.startswith("#")]


@cache
def _codes() -> dict[str, str]:
    """By every spelling, in lower case."""
    return {
        spelling: code
        for code, others, name in _rows()
        for spelling in (code, *others.split(), name.lower())
    }


def code_of(language: str) -> str | None:
    """Of a code without details, or of a name."""
    return _codes().get(" ".join(re.split(r"[\s_-]+", language.strip().lower())))


def language_tag(text: str) -> LanguageTag:
    text = text.strip().lower().removeprefix("__label__")  # which is how fastText writes it
    if code := code_of(text):
        return LanguageTag(code, frozenset())
    first, *details = re.split(r"[_-]", re.split(r"[,;.]", text)[0].strip())
    return LanguageTag(code_of(first) or first, frozenset(details))
