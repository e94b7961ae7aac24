"""Reads the user's lists of words: an analyser's output, and abbreviations."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from ..._errors import StreamTaggerError, UsageError
from ...core.characters import forms
from ...core.spelling import Spelling
from ...formats.tables import table_lines
from ...model.mapped import Model
from ...model.readings import tag_test
from ...storage.shards import printable
from ...tagging.analyser import Analyser

_TAGS_NAMED = 10
_TAGS_COUNTED = 10_000  # the other column has a different value in nearly every line
_ABBREVIATION = re.compile(r"[^\W\d_][^\s#]*")
_NO_ABBREVIATION = "expected one abbreviation, such as Prof."


class Lexicon(NamedTuple):
    analyser: Analyser
    warning: str | None


@dataclass
class _Column:
    """What speaks for taking the first of each pair as the tag, or the second."""

    is_known: Callable[[str], bool]
    score: int = 0  # up for the model's tags and for capitals; down for a start like the form's
    foreign: dict[str, int] = field(default_factory=dict)  # other values, and their first lines
    bad_line: int | None = None  # the first in which it cannot be a tag

    def add(self, value: str, form: str, line: int) -> None:
        self.score -= value[:2].lower() == form[:2].lower()
        self.score += self.is_known(head := value.partition("|")[0])
        self.score += head.isupper() and form.islower()
        if self.is_known(value):
            return
        if value.split() != [value]:
            self.bad_line = self.bad_line or line
        elif len(self.foreign) < _TAGS_COUNTED:
            self.foreign.setdefault(value, line)


def read_lexicon(path: str, model: Model | None) -> Lexicon:
    """Each line is a form, then pairs of lemma and tag; or of tag and lemma, in the whole file."""
    analyser = Analyser(Spelling(model.sections) if model else None)
    is_known = lru_cache(_TAGS_COUNTED)(tag_test(model)) if model else lambda tag: False
    firsts, seconds = _Column(is_known), _Column(is_known)
    for number, line in table_lines(path):
        form, *pairs = map(str.strip, line.split("\t")) if "\t" in line else line.split()
        if not pairs or len(pairs) % 2:
            raise _malformed(path, number)
        plain = forms(form.encode())[0]
        for first, second in zip(pairs[::2], pairs[1::2], strict=True):
            analyser.add(plain, first.encode(), second.encode())
            firsts.add(first, form, number)
            seconds.add(second, form, number)
    tags = firsts if firsts.score > seconds.score else seconds
    if tags.bad_line:
        raise _malformed(path, tags.bad_line)
    if tags is firsts:
        analyser.swap_lemmas_and_tags()
    return Lexicon(analyser, _foreign_tags(path, tags.foreign) if tags.foreign else None)


def _malformed(path: str, line: int) -> StreamTaggerError:
    return StreamTaggerError(f"{path}:{line}: expected a form, a lemma and a tag")


def _foreign_tags(path: str, lines: dict[str, int]) -> str:
    named = [f"{tag} (line {line})" for tag, line in lines.items()][:_TAGS_NAMED]
    others = ", and more" if len(lines) > len(named) else ""
    return (
        f"{printable(path)} has tags that the model lacks, which are written as they stand: "
        f"{', '.join(named)}{others}"
    )


def read_abbreviations(path: str) -> list[str]:
    """One a line, with or without its last full stop. A # starts a comment."""
    words = []
    for number, line in table_lines(path):
        found = line.partition("#")[0].split()
        if len(found) > 1 or not all(map(_ABBREVIATION.fullmatch, found)):
            raise StreamTaggerError(f"{path}:{number}: {_NO_ABBREVIATION}")
        words += found
    return words


def checked_abbreviations(words: Iterable[str]) -> list[str]:
    """Those that a caller gives in place of a file."""
    words = list(words)
    for word in words:
        if not isinstance(word, str):
            raise TypeError(f"an abbreviation must be a str, not {type(word).__name__}: {word!r}")
        if not _ABBREVIATION.fullmatch(word):
            raise UsageError(f"abbreviations has {word!r}: {_NO_ABBREVIATION}")
    return words
