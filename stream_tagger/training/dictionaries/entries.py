"""Holds the entries of dictionaries in 16 bytes each: a form is its hash, a lemma and an edit."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..._errors import StreamTaggerError
from ..._log import log
from ...core.spelling import Spelling
from ...storage.shards import printable
from ...tagging.features import word_key
from ..common.attested import Attested
from ..corpus.data import Array, ShowProgress
from ..lemmas.edit_rules import NO_CHANGE, Rule, rules_between
from .lines import Description, dictionary_lines, quoted, refusal
from .unimorph import Features

_LONGEST_WORD = 64  # characters
_LINES_A_MESSAGE = 1 << 17
_FEW_LINES = 10
_SPACED = 0.01  # of a treebank's words have a space, if more than its numbers may


class Edit(NamedTuple):
    """Makes a lemma of a lower-cased form."""

    prefix: Rule
    suffix: Rule
    is_capitalised: bool

    @property
    def keeps_the_letters(self) -> bool:
        return self.prefix == self.suffix == NO_CHANGE


class Analysis(NamedTuple):
    """All entries with one analysis take the same tags."""

    upos: str
    features: Features
    ending: Rule | None  # it tells what the features leave out, such as a noun's gender
    is_capitalised: bool

    @property
    def as_described(self) -> "Analysis":
        """Without the ending, unless that is all that tells forms apart."""
        return self._replace(ending=None) if self.features else self


class Reading(NamedTuple):
    analysis: Analysis
    edit: Edit


class Entries:
    """The three arrays have an item for each entry, in the order of the forms' keys."""

    def __init__(self, spelling: Spelling, attested: Sequence[Attested]) -> None:
        self._spelling = spelling
        self._pairs = {(word.lower, word.lemma.lower()) for word in attested if word.lemma}
        self._takes_spaces = sum(" " in word.lower for word in attested) > _SPACED * len(attested)
        self._auxiliaries = _auxiliaries(attested)
        self._columns = array("Q"), array("I"), array("I")
        self._lemma_numbers: dict[str, int] = {}
        self._uncapitalised: list[str] = []  # each lemma, as an edit spells it
        self._reading_numbers: dict[tuple[Description, Rule, Rule, bool], int] = {}

    def read(self, paths: Iterable[str], show_progress: ShowProgress) -> None:
        for path in paths:
            self._read_file(path, show_progress)
        self._add_lemmas_as_forms()
        keys, lemmas, readings = (np.frombuffer(items, items.typecode) for items in self._columns)
        order = np.lexsort((readings, keys))
        self.keys, self.lemma_numbers, self.reading_numbers = (
            column[order] for column in (keys, lemmas, readings)
        )
        del keys, lemmas, readings, order, self._columns
        self.keep(starts_of(self.keys) | starts_of(self.reading_numbers))
        self.lemmas = list(self._lemma_numbers)
        self.readings = [_reading(*parts) for parts in self._reading_numbers]

    def keep(self, chosen: Array) -> None:
        self.keys = self.keys[chosen]
        self.lemma_numbers = self.lemma_numbers[chosen]
        self.reading_numbers = self.reading_numbers[chosen]

    def of_words(self, lowers: Sequence[str]) -> list[range]:
        keys = keys_of(lowers)
        starts, ends = (np.searchsorted(self.keys, keys, side) for side in ("left", "right"))
        return list(map(range, starts.tolist(), ends.tolist()))

    def form(self, entry: int) -> str:
        """In lower case."""
        prefix, suffix, _ = self.readings[int(self.reading_numbers[entry])].edit
        lemma = self._uncapitalised[int(self.lemma_numbers[entry])]
        return prefix.cut + lemma[len(prefix.add) : len(lemma) - len(suffix.add)] + suffix.cut

    def lower_lemma(self, entry: int) -> str:
        return self._spelling.forms(self.lemmas[self.lemma_numbers[entry]].encode())[1].decode()

    def _read_file(self, path: str, show_progress: ShowProgress) -> None:
        order = _Order(path, self._pairs)
        first = len(self._columns[0])
        for number, form, lemma, description in dictionary_lines(path):
            if max(len(form), len(lemma)) > _LONGEST_WORD or (
                " " in form and not self._takes_spaces  # such as a compound tense
            ):
                continue
            order.note(number, form, lemma, self._add(form, lemma, description))
            if number % _LINES_A_MESSAGE == 0:
                show_progress(f"reading line {number:,} of a dictionary", 0.01)
        if not (count := len(self._columns[0]) - first):
            raise StreamTaggerError(
                f"{printable(path)}: no entry is of use: each form is missing, has a space, or is "
                f"over {_LONGEST_WORD} characters long"
            )
        log.info("Read %s entries from %s", f"{count:,}", printable(path))
        order.check(*(len(np.unique(column[first:])) for column in self._columns[:2]))

    def _add(self, form: str, lemma: str, description: Description) -> bool:
        """Returns whether the two have anything in common."""
        lemma_number = self._lemma_numbers.setdefault(lemma, len(self._lemma_numbers))
        if lemma_number == len(self._uncapitalised):
            self._uncapitalised.append(self._without_capital(lemma))
        target, lower = self._uncapitalised[lemma_number], self._spelling.forms(form.encode())[1]
        prefix, suffix = rules_between(word := lower.decode(), target)
        if description.upos == "VERB" and lemma in self._auxiliaries:
            description = description._replace(upos="AUX")
        parts = description, prefix, suffix, target != lemma
        keys, lemmas, readings = self._columns
        keys.append(word_key(lower))
        lemmas.append(lemma_number)
        readings.append(self._reading_numbers.setdefault(parts, len(self._reading_numbers)))
        return len(suffix.cut) < len(word) or word == lemma.lower()

    def _without_capital(self, lemma: str) -> str:
        lower = self._spelling.in_lower_case(lemma.encode()).decode()
        capital = self._spelling.in_capitals(lower[:1].encode()).decode()
        return lower if len(capital) == 1 and lemma == capital + lower[1:] else lemma

    def _add_lemmas_as_forms(self) -> None:
        """A file may list only the inflected ones."""
        parts = list(self._reading_numbers)
        lemmas, readings = (np.array(column) for column in self._columns[1:])
        is_bare = np.array([prefix == suffix == NO_CHANGE for _, prefix, suffix, _ in parts], bool)
        lacking = np.flatnonzero(~np.isin(lemmas, lemmas[is_bare[readings]]))
        _, firsts = np.unique(lemmas[lacking], return_index=True)
        names = list(self._lemma_numbers)
        for entry in lacking[firsts].tolist():
            lemma, upos = names[lemmas[entry]], parts[readings[entry]][0].upos
            self._add(lemma, lemma, Description(upos, frozenset()))


class _Order:
    """Finds out whether a file's forms and lemmas stand in each other's columns, or are neither."""

    def __init__(self, path: str, treebank_pairs: set[tuple[str, str]]) -> None:
        self._path, self._pairs = path, treebank_pairs
        self._counts = Counter[str]()
        self._firsts: dict[str, tuple[int, str, str]] = {}
        self._lines = 0

    def note(self, line: int, form: str, lemma: str, are_alike: bool) -> None:
        self._lines += 1
        if form == lemma:
            return
        if (form, lemma) in self._pairs:
            sign = "as in the treebank"
        elif (lemma, form) in self._pairs:
            sign = "swapped"
        elif lemma.isdigit():
            sign = "number"
        else:
            sign = "alike" if are_alike else "unlike"
        self._counts[sign] += 1
        self._firsts.setdefault(sign, (line, form, lemma))

    def check(self, form_count: int, lemma_count: int) -> None:
        counts = self._counts
        if counts["swapped"] > counts["as in the treebank"]:
            self._refuse("swapped", "the corpus has them the other way round")
        if 2 * counts["number"] > self._lines:
            self._refuse("number", "most of the file's are numbers")
        if self._lines >= _FEW_LINES and counts["unlike"] > 0.8 * self._lines:
            self._refuse("unlike", "like most of the file's, they have nothing in common")
        if counts["alike"] and lemma_count >= 1.5 * form_count + 3:
            self._refuse("alike", "the file has more lemmas than forms")

    def _refuse(self, sign: str, cause: str) -> None:
        line, form, lemma = self._firsts[sign]
        raise refusal(self._path, line, f"{quoted(lemma)} is no lemma of {quoted(form)}: {cause}")


def read_entries(
    paths: Sequence[str],
    spelling: Spelling,
    attested: Sequence[Attested],
    show_progress: ShowProgress,
) -> Entries:
    entries = Entries(spelling, attested)
    entries.read(paths, show_progress)
    return entries


def keys_of(lowers: Iterable[str]) -> Array:
    return np.array([word_key(word.encode()) for word in lowers], np.uint64)


def starts_of(values: Array) -> Array:
    """Whether each differs from the one before."""
    return np.concatenate([np.ones(min(len(values), 1), bool), values[1:] != values[:-1]])


def _reading(description: Description, prefix: Rule, suffix: Rule, is_capitalised: bool) -> Reading:
    analysis = Analysis(description.upos, description.features, suffix, is_capitalised)
    return Reading(analysis, Edit(prefix, suffix, is_capitalised))


def _auxiliaries(attested: Sequence[Attested]) -> set[str]:
    """Dictionaries call them verbs."""
    leads: dict[str, float] = defaultdict(float)
    for word in attested:
        leads[word.lemma] += word.weight * ((word.head == "AUX") - (word.head == "VERB"))
    return {lemma for lemma, lead in leads.items() if lead > 0}
