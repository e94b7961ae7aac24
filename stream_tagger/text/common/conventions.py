"""All that a model's tokenising depends on beside its words and weights, as the model stores it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import msgpack

from ...core.spelling import Spelling
from ...core.words import Words
from .vocabulary import Usage, Vocabulary

_SECTION = "conventions"


class Conventions(NamedTuple):
    usages: Mapping[str, int]  # by plain form
    stops: str  # the marks that usually end a sentence
    detaches_stops: bool = False  # the training data writes "Dr ." and not "Dr."
    is_legacy: bool = False  # from before the later rules and features, which it does without
    scripts: Sequence[int] = ()  # whose runs of letters are segmented
    joins: Sequence[Sequence[int]] = ()  # the kinds of characters around a space inside a word
    firm_gap_rules: Sequence[str] | None = None  # by name; None for all that may be firm
    firm_end_rules: Sequence[str] | None = None
    other_marks: str = ""  # after which the treebank ends sentences too
    unmarked_ends: int = 1  # an Unmarked
    caution: int = 192  # 1.5 nats, before a break that no rule proposes: edited text has few

    def sections(self) -> dict[str, bytes]:
        usages = {word: int(usage) for word, usage in sorted(self.usages.items())}
        return {_SECTION: msgpack.packb(self._replace(usages=usages)._asdict())}


def conventions_of(sections: Mapping[str, Any], lexicon: Words) -> Conventions:
    if _SECTION in sections:
        return Conventions(**msgpack.unpackb(sections[_SECTION]))
    return _legacy_conventions(sections, lexicon)


def vocabulary_of(
    sections: Mapping[str, Any], known_count: int, abbreviations: Iterable[str] = ()
) -> Vocabulary:
    """With the user's abbreviations."""
    lexicon, spelling = Words.mapped(sections, "lexicon"), Spelling(sections)
    conventions = conventions_of(sections, lexicon)
    usages = dict(conventions.usages)
    for word in abbreviations:
        plain = spelling.forms(word.encode())[0].decode().removesuffix(".") + "."
        for form in (plain, plain.upper()) if not plain.islower() else (plain,):
            if usages.get(form) != Usage.TITLE:
                usages[form] = Usage.ABBREVIATION
    return Vocabulary(sections, lexicon, known_count, conventions._replace(usages=usages))


def _legacy_conventions(sections: Mapping[str, Any], lexicon: Words) -> Conventions:
    """A model in format 4 or earlier has only what it learned, and gets the package's lists."""
    from .languages import language_of, listed_stops, listed_usages

    learned = msgpack.unpackb(sections["usages"]) if "usages" in sections else {}
    return Conventions(
        usages={**learned.get("words", {}), **listed_usages(language_of(lexicon))},
        stops=listed_stops(),
        detaches_stops=learned.get("detaches_stops", False),
        is_legacy=True,
    )
