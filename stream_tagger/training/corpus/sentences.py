"""Lets sentences in memory stand where a corpus's files do."""

import json
import os
import re
import tempfile
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ..._errors import StreamTaggerError
from ...formats.conllu.format import Conllu
from ...formats.jsonl.format import Jsonl
from ...model.tagsets import BLANK, FEATS, LEMMAS, TAGS, XPOS

_ATTRIBUTES = {"tokens": "text", TAGS: "tag", XPOS: "xpos", FEATS: "feats", LEMMAS: "lemma"}


def is_of_a_treebank(sentence: Any) -> bool:
    """As the conllu package's are. They also teach the tokeniser, by their ranges and spaces."""
    return hasattr(sentence, "serialize")


@contextmanager
def as_file(sentences: Iterable[Any], name: str, is_treebank: bool) -> Iterator[str]:
    """Which can be read as often as training likes. Errors name a place as `name`:sentence."""
    last_lines = array("Q", [0])
    with tempfile.TemporaryDirectory(prefix="stream-tagger-") as folder:
        path = os.path.join(folder, name + (Conllu if is_treebank else Jsonl).suffixes[0])
        with open(path, "w", encoding="utf-8") as file:
            for number, sentence in enumerate(sentences, 1):
                if is_of_a_treebank(sentence) != is_treebank:
                    raise TypeError(f"{name}:{number}: the sentences must all be of one kind")
                text = sentence.serialize() if is_treebank else _line(sentence, f"{name}:{number}")
                file.write(text)
                last_lines.append(last_lines[-1] + text.count("\n"))

        def place(found: re.Match[str]) -> str:
            return f"{name}:{bisect_left(last_lines, int(found[1]))}" if found[1] else name

        try:
            yield path
        except StreamTaggerError as error:
            error.args = (re.sub(rf"{re.escape(path)}(?::(\d+))?", place, str(error)),)
            raise


def _line(sentence: Any, place: str) -> str:
    if isinstance(sentence, str | bytes) or not isinstance(sentence, Iterable):
        raise TypeError(f"{place}: a sentence is a list of (word, tag) pairs, or of Tokens")
    rows = [_values(token, place) for token in sentence]
    record: dict[str, list[str]] = {"tokens": []}
    for field, values in zip(_ATTRIBUTES, zip(*rows, strict=True), strict=False):
        if any(value is not None for value in values):
            lacking = "" if field == TAGS else BLANK
            record[field] = [lacking if value is None else value for value in values]
    return json.dumps(record) + "\n"


def _values(token: Any, place: str) -> list[str | None]:
    values = [getattr(token, attribute, None) for attribute in _ATTRIBUTES.values()]
    if isinstance(token, tuple | list) and len(token) == 2:
        values[:2] = token
    if values[0] is None or not all(isinstance(value, str | None) for value in values):
        raise TypeError(f"{place}: {token!r} is neither a (word, tag) pair of strings nor a Token")
    return values
