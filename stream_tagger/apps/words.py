"""A word on its way from Italian to English."""

from dataclasses import dataclass

from .glossary import Entry

NOMINAL = ("NOUN", "PROPN")


@dataclass
class Word:
    italian: str
    tag: str
    english: str
    readings: tuple[Entry, ...] = ()
    # Only punctuation has these. It keeps its place, so the spacing survives any reordering.
    touches_previous: bool = False
    touches_next: bool = False

    @property
    def role(self) -> str:
        return self.readings[0].role if self.readings else ""
