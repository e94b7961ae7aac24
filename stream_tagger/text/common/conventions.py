"""Joins what a model learned of its words with the bundled lists and the user's abbreviations."""

from collections.abc import Iterable, Mapping
from typing import Any

import msgpack

from ...core.characters import forms
from ...core.words import Words
from .languages import listed_usages
from .vocabulary import Usage, Vocabulary

_SECTION = "usages"


def usage_sections(usages: Mapping[str, int], detaches_stops: bool) -> dict[str, bytes]:
    words = {word: int(usage) for word, usage in sorted(usages.items())}
    return {_SECTION: msgpack.packb({"words": words, "detaches_stops": detaches_stops})}


def vocabulary_of(
    sections: Mapping[str, Any], known_count: int, abbreviations: Iterable[str] = ()
) -> Vocabulary:
    lexicon = Words.mapped(sections, "lexicon")
    learned = msgpack.unpackb(sections[_SECTION]) if _SECTION in sections else {}
    usages = {**learned.get("words", {}), **listed_usages(lexicon)}
    for word in abbreviations:
        plain = forms(word.encode())[0].decode().removesuffix(".") + "."
        for form in (plain, plain.upper()) if not plain.islower() else (plain,):
            if usages.get(form) != Usage.TITLE:
                usages[form] = Usage.ABBREVIATION
    return Vocabulary(lexicon, known_count, usages, learned.get("detaches_stops", False))
