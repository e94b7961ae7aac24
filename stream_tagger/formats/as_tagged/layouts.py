"""Tells which layer each value beside a word is, in the formats that do not say."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import filterfalse
from typing import NamedTuple
from unicodedata import combining

from ..._errors import InputError
from ...model.tagsets import BLANK, FEATS, KNOWN, LEMMA, UNIVERSAL_TAGS, XPOS, is_bio

UPOS = "upos"
LAYERS = (UPOS, XPOS, FEATS, LEMMA, KNOWN)
Layout = tuple[str, ...]  # for each value beside the word: one of those, or BLANK for any other
ROWS_SEEN = 200
_FEATURES = re.compile(r"_|[A-Z][\w\[\]]*=[^ ]+")
_NUMBER = re.compile(r"[\d._-]+")
_ENOUGH_TO_SEE_REPEATS = 50
_PAIRS_SEEN = 100


class Naming(NamedTuple):
    """What is known of a layout, apart from the values."""

    given: Layout = ()  # by --tagged-fields
    recorded: Layout = ()  # by the job that wrote the file; one BLANK for its usual tags


def are_universal(tags: Collection[str]) -> bool:
    """Whether most are. A whole token's are joined, as in ADP+DET."""
    return 2 * sum(UNIVERSAL_TAGS.issuperset(tag.split("+")) for tag in tags) > len(tags)


def kinds_of(rows: Sequence[Sequence[str]]) -> list[str]:
    """By their look. Each row has a word, and then the same number of values."""
    words, *columns = zip(*rows, strict=True)
    kinds = [_kind_of(words, column) for column in columns]
    return [
        # Past the first such column, a chunk's label or a relation is likelier than a second tag.
        BLANK if kind == XPOS and (XPOS in kinds[:at] or BLANK in kinds[:at]) else kind
        for at, kind in enumerate(kinds)
    ]


def _kind_of(words: Sequence[str], values: Sequence[str]) -> str:
    distinct = set(values)
    if distinct - {BLANK} and are_universal(distinct - {BLANK}):
        return UPOS
    if all(_FEATURES.fullmatch(part) for value in distinct for part in value.split("+")):
        return FEATS
    if _are_lemmas(words, values):
        return LEMMA
    if distinct <= {"0", "1"}:
        return KNOWN
    if all(map(_NUMBER.fullmatch, distinct)) or is_bio(list(distinct)) or distinct == {"O"}:
        return BLANK
    in_capitals = 2 * sum(not value[:1].islower() for value in values) > len(values)
    is_ascii = 2 * sum(map(str.isascii, values)) > len(values)
    are_few = len(values) >= _ENOUGH_TO_SEE_REPEATS and 2 * len(distinct) < len(set(words))
    are_positional = len(set(map(len, distinct))) == 1 and 2 * "".join(values).count("-") > len(
        values
    )
    return XPOS if (in_capitals and is_ascii) or are_few or are_positional else BLANK


def _are_lemmas(words: Sequence[str], values: Sequence[str]) -> bool:
    """Punctuation is often its own tag, so it counts only where there is nothing else."""
    pairs = list(zip(words, values, strict=True))[:_PAIRS_SEEN]
    pairs = [pair for pair in pairs if pair[0][:1].isalnum()] or pairs
    alike = sum(
        value == word or (not value.isupper() and _start_of(value) == _start_of(word))
        for word, value in pairs
    )
    return 2 * alike >= len(pairs)


def _start_of(text: str) -> str:
    """A lemma may have vowel signs that its word lacks."""
    return "".join(filterfalse(combining, text[:6]))[:2].casefold()


def repeated_in(kinds: Sequence[str]) -> str | None:
    counts = Counter(kind for kind in kinds if kind != BLANK)
    return next((kind for kind, count in counts.items() if count > 1), None)


def unclear(what: str) -> InputError:
    return InputError(
        f"{what}; name what follows each word, as in --tagged-fields upos,lemma, with _ for a "
        "value that is no layer; or, if it is raw text, give --input-format text"
    )
