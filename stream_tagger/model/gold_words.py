"""A taught model keeps its gold data's words apart from those that its teacher labelled.

The teacher's were cut by a tokeniser, mistakes and all, so they must not guide one.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

_PREFIX, _COUNT = "gold_", "gold_words"


class GoldWords(NamedTuple):
    sections: Mapping[str, Any]  # a model's, with these words as its lexicon
    known_count: int

    @classmethod
    def of(cls, sections: Mapping[str, Any], header: Mapping[str, Any]) -> "GoldWords":
        if _COUNT not in header:
            return cls(sections, header["known_words"])
        gold = {name: sections[_PREFIX + name] for name in _lexicon_in(sections)}
        return cls({**sections, **gold}, header[_COUNT])

    def stored_apart(self) -> tuple[dict[str, int], dict[str, Any]]:
        """For a model's header, and its sections."""
        sections = {_PREFIX + name: self.sections[name] for name in _lexicon_in(self.sections)}
        return {_COUNT: self.known_count}, sections


def _lexicon_in(sections: Mapping[str, Any]) -> list[str]:
    return [name for name in sections if name.startswith("lexicon.")]
