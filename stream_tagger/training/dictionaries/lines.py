"""Reads a dictionary's lines, in either of its two layouts, and refuses any other."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from ..._errors import StreamTaggerError
from ...formats.tables import table_lines
from ...model.tagsets import BLANK, UNIVERSAL_TAGS
from ...storage.shards import printable
from . import unimorph
from .unimorph import Features

_LINES_TO_JUDGE_BY = 1000
_FEATS = re.compile(r"[^\s=|]+=[^\s=|]+(\|[^\s=|]+=[^\s=|]+)*")
_ANALYSER_TAGS = re.compile(r"\w\+([A-Z]+)\b|\w<(\w+)>")  # as in go+V+PST or go<v>
_LAYOUTS = (
    "with no heading, a line is a form, its lemma, and optionally its UPOS and FEATS, between "
    "tabs; or, as in UniMorph, a lemma, a form and labels such as V;PST"
)
_LONGEST_QUOTED = 40


class Description(NamedTuple):
    upos: str  # or ""
    features: Features


Line = tuple[int, str, str, Description]  # its number, the form, its lemma, and what it is


class _Malformed(Exception):
    pass


def refusal(path: str, line: int, cause: str) -> StreamTaggerError:
    return StreamTaggerError(f"{printable(path)}:{line}: {cause}; {_LAYOUTS}")


def quoted(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_QUOTED else text[:_LONGEST_QUOTED] + "…")


def dictionary_lines(path: str) -> Iterator[Line]:
    rows = (
        (number, line.split("\t") if "\t" in line else line.split())
        for number, line in table_lines(path)
        if "\t" in line or not line.startswith("#")
    )
    first = list(islice(rows, _LINES_TO_JUDGE_BY))
    if not first:
        raise StreamTaggerError(f"{printable(path)}: the dictionary is empty")
    read = _layout_of([fields for _, fields in first])
    for number, fields in chain(first, rows):
        try:
            form, lemma, description = read(fields)
        except _Malformed as error:
            raise refusal(path, number, str(error)) from None
        if form:
            yield number, form, lemma, description


def _layout_of(rows: list[list[str]]) -> Callable[[list[str]], tuple[str, str, Description]]:
    """By the first row that tells. A lone label, such as ADV or N, does not."""
    for fields in rows:
        label = fields[2].strip() if len(fields) > 2 else ""
        if len(unimorph.labels_in(label)) > 1 and unimorph.has_class(label):
            return _unimorph_line
        if not unimorph.has_class(label):
            return _plain_line
    return _plain_line


def _unimorph_line(fields: list[str]) -> tuple[str, str, Description]:
    """A paradigm's gap has no form, and some files add a column of morphemes."""
    if len(fields) < 3:
        raise _Malformed("the file begins as UniMorph's do, but this line has no third column")
    return fields[1].strip(), fields[0].strip(), _unimorph_description(fields[2])


@lru_cache(1 << 16)
def _unimorph_description(labels: str) -> Description:
    if not unimorph.is_description(labels := labels.strip()):
        raise _Malformed(f"the file begins as UniMorph's do, but {quoted(labels)} is no such label")
    return Description(*unimorph.universal(labels))


def _plain_line(fields: list[str]) -> tuple[str, str, Description]:
    if not 2 <= len(fields) <= 4:
        raise _Malformed(f"this line has {len(fields):,} column{'s' * (len(fields) > 1)}")
    form, lemma = fields[0].strip(), fields[1].strip()
    if min(len(form), len(lemma)) > 2 and form[0] == form[-1] == lemma[0] == lemma[-1] == '"':
        raise _Malformed("the columns are in quotation marks")
    if lemma != form and (
        lemma in ("", BLANK)
        or (lemma in UNIVERSAL_TAGS and lemma[0] != form[:1].upper())
        or (not lemma.isalpha() and _has_tags(lemma, form))
    ):
        raise _Malformed(f"{quoted(lemma)} is no lemma of {quoted(form)}")
    return form, lemma, _plain_description(*fields[2:])


def _has_tags(lemma: str, form: str) -> bool:
    """Some treebanks mark a word's morphemes, which are then in the form too."""
    return any(tag not in form for found in _ANALYSER_TAGS.findall(lemma) for tag in found if tag)


@lru_cache(1 << 16)
def _plain_description(upos: str = "", feats: str = "") -> Description:
    upos, feats = ("" if text.strip() == BLANK else text.strip() for text in (upos, feats))
    if upos and upos not in UNIVERSAL_TAGS:
        hint = ", and the file does not begin as UniMorph's do" * (";" in upos)
        raise _Malformed(f"{quoted(upos)} in the third column is no UPOS, such as NOUN{hint}")
    if feats and not _FEATS.fullmatch(feats):
        raise _Malformed(f"{quoted(feats)} in the fourth column is no FEATS, such as Number=Plur")
    items = (item.partition("=") for item in feats.split("|") if item)
    return Description(upos, frozenset((name, value) for name, _, value in items))
