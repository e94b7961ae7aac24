"""Reads gazetteers and cluster files into the table of word classes that features consult."""

import re
import zlib
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..._errors import StreamTaggerError, UsageError
from ...core.characters import forms
from ...core.spelling import Spelling
from ...formats.tables import table_lines
from ...tagging.features import MOST_LISTS, word_key
from .options import TrainingOptions
from .tables import packed_weights
from .templates import ListKind

_BITS = re.compile("[01]+")
_MEDIUM, _COARSE = 8, 4  # leading bits of a Brown cluster's path
_MOST_CLASSES = 65535
Levels = tuple[object, object, object]  # a word's class, and two coarser ones


class WordList(NamedTuple):
    kind: ListKind
    classes: dict[bytes, Levels]


def _attribute(value: object) -> int:
    """A stable number for a class; the feature extractor keeps the numbers below 4 for itself."""
    return zlib.crc32(repr(value).encode()) | 4


def _read_clusters(path: str) -> dict[bytes, str]:
    classes = {}
    for number, line in table_lines(path):
        fields = line.split("\t") if "\t" in line else line.split()
        if len(fields) == 3 and _BITS.fullmatch(fields[0]):  # path, word, count
            fields = [fields[1], fields[0]]
        if len(fields) != 2:
            raise StreamTaggerError(f"{path}:{number}: expected a word and its class")
        classes[forms(fields[0].encode())[0]] = fields[1]
    return classes


def _read_gazetteers(paths: tuple[str, ...]) -> dict[bytes, str]:
    """A word's class says which gazetteers hold it, and where in their entries."""
    places: dict[bytes, set[str]] = defaultdict(set)
    for index, path in enumerate(paths):
        for _, line in table_lines(path):
            words = line.split()
            for at, word in enumerate(words):
                place = "whole" if len(words) == 1 else "inside" if at else "first"
                places[forms(word.encode())[1]].add(f"{index}:{place}")
    return {word: " ".join(sorted(found)) for word, found in places.items()}


def _levels(name: str, kind: ListKind) -> Levels:
    return (name, name[:_MEDIUM], name[:_COARSE]) if kind == ListKind.TREE else (name, name, name)


def read_word_lists(options: TrainingOptions) -> list[WordList]:
    """Those in the user's files."""
    others = bool(options.gazetteer) + bool(options.dictionary) + 2 * bool(options.untagged)
    if len(options.clusters) + others > MOST_LISTS:
        raise UsageError(
            f"at most {MOST_LISTS} cluster files; the gazetteers count as one, the dictionaries as "
            "one, and --untagged as two"
        )
    files = [_read_clusters(path) for path in options.clusters]
    if options.gazetteer:
        files.append(_read_gazetteers(options.gazetteer))
    lists = []
    for classes in files:
        kind = ListKind.TREE if all(map(_BITS.fullmatch, set(classes.values()))) else ListKind.FLAT
        lists.append(WordList(kind, {word: _levels(name, kind) for word, name in classes.items()}))
    return lists


def respelled(words: WordList, spelling: Spelling) -> WordList:
    """Of several words with one plain form, that which is spelled so counts."""
    classes = {spelling.forms(word)[0]: levels for word, levels in words.classes.items()}
    return words._replace(
        classes={word: words.classes.get(word, classes[word]) for word in classes}
    )


def list_sections(lists: list[WordList]) -> dict[str, bytes]:
    rows, attributes, cells = {}, [[0, 0, 0]], []
    for column, (_, classes) in enumerate(lists):
        for word, levels in classes.items():
            if (column, levels) not in rows:
                rows[column, levels] = len(attributes)
                attributes.append(list(map(_attribute, levels)))
            cells.append((word_key(word), column, rows[column, levels]))
    if len(attributes) > _MOST_CLASSES:
        raise StreamTaggerError(f"the word lists have over {_MOST_CLASSES} classes between them")
    keys, columns, values = np.array(cells, np.uint64).reshape(-1, 3).T
    sections = packed_weights("lists", keys, columns, values.astype(np.int16), MOST_LISTS)
    return {**sections, "lists.traits": np.array(attributes, np.uint32).tobytes()}
