"""The translator's data files: words, multiword entries and persons."""

import os
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from .. import StreamTaggerError, Tagger
from ..formats.tables import table_lines

_DATA = os.path.join(os.path.dirname(__file__), "data")
_ROLES = ("", "finite", "participle", "motion", "possessive", "object")
_PERSONS = 6


@dataclass(frozen=True)
class Entry:
    tag: str
    role: str
    glosses: tuple[str, ...]  # all of the line's
    place: int = 0  # of this form on its line; for a finite verb, its person from 0 to 5

    @property
    def english(self) -> str:
        if self.role == "finite":
            return self.conjugated(self.place)
        if self.role in ("participle", "motion"):
            return self.glosses[-1]
        return self.glosses[min(self.place, len(self.glosses) - 1)]

    def conjugated(self, person: int) -> str:
        """A short entry gives the plain form first, and last that of "he"."""
        if len(self.glosses) == _PERSONS:
            return self.glosses[person]
        return self.glosses[-1] if person == 2 else self.glosses[0]


def key_of(text: str) -> str:
    return unicodedata.normalize("NFC", text).lower().replace("’", "'")


def _lines(path: str | None, bundled: str) -> Iterator[tuple[str, str]]:
    path = path or os.path.join(_DATA, bundled)
    return ((f"{path}:{at}", line) for at, line in table_lines(path) if not line.startswith("#"))


def _entries(path: str | None, bundled: str) -> Iterator[tuple[str, Entry]]:
    for place, line in _lines(path, bundled):
        fields = [field.strip() for field in line.split("\t")]
        if len(fields) not in (3, 4) or not all(fields) or "".join(fields[3:]) not in _ROLES:
            raise StreamTaggerError(
                f"{place}: expected Italian, a tag, English and perhaps one of "
                f"{', '.join(_ROLES[1:])}, with tabs between"
            )
        forms, glosses = ([item.strip() for item in fields[at].split(",")] for at in (0, 2))
        role = "".join(fields[3:])
        if not all(forms + glosses) or (role == "finite" and len(forms) != _PERSONS):
            raise StreamTaggerError(f"{place}: a form is missing; a finite verb lists six")
        for at, form in enumerate(forms):
            yield key_of(form), Entry(fields[1], role, tuple(glosses), at)


class Glossary:
    def __init__(
        self, tagger: Tagger, words: str | None, multiwords: str | None, persons: str | None
    ) -> None:
        self._entries: dict[tuple[str, ...], list[Entry]] = {}
        for form, entry in _entries(words, "dictionary.tsv"):
            self._entries.setdefault((form,), []).append(entry)
        for form, entry in _entries(multiwords, "multiwords.tsv"):
            split = tuple(token.text for token in tagger.tag_text(form))  # "alla" is "a la"
            self._entries.setdefault(split, []).append(entry)
        self.longest = max(map(len, self._entries), default=1)
        self.persons = {key_of(line) for _, line in _lines(persons, "persons.txt")}

    def readings(self, keys: tuple[str, ...], tag: str) -> list[Entry]:
        """Those with this tag. Failing that any, since the tagger may be wrong."""
        found = self._entries.get(keys, [])
        tags = ("AUX", "VERB") if tag in ("AUX", "VERB") else (tag,)
        return [entry for entry in found if entry.tag in tags] or found
