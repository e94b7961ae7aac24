"""Lets sentences in memory stand where a corpus's files do."""

import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from .._errors import StreamTaggerError
from ..model.tagsets import BLANK, FEATS, LEMMAS, TAGS, XPOS

_FIELDS = ("tokens", TAGS, XPOS, FEATS, LEMMAS)
_OF_A_TOKEN = ("text", "tag", "xpos", "feats", "lemma")
_OF_CONLLU = ("form", "upos", "xpos", "feats", "lemma")
_SHAPES = "a (word, tag) pair, a Token, or a mapping with form, upos, xpos, feats and lemma"


@contextmanager
def as_file(sentences: Iterable[Any], name: str) -> Iterator[str]:
    """JSON Lines, which can be read as often as training likes. Errors say `name`:sentence."""
    with tempfile.TemporaryDirectory(prefix="stream-tagger-") as folder:
        path = os.path.join(folder, f"{name}.jsonl")
        with open(path, "w", encoding="ascii") as file:
            for number, sentence in enumerate(sentences, 1):
                file.write(json.dumps(_record(sentence, f"{name}:{number}")) + "\n")
        try:
            yield path
        except StreamTaggerError as error:
            error.args = (str(error).replace(path, name),)
            raise


def _record(sentence: Any, place: str) -> dict[str, list[str]]:
    if isinstance(sentence, str | bytes) or not isinstance(sentence, Iterable):
        raise TypeError(f"{place}: a sentence is a list of tokens, each {_SHAPES}")
    rows = [_values(token, place) for token in sentence if _is_a_word(token)]
    record: dict[str, list[str]] = {"tokens": []}
    for name, values in zip(_FIELDS, zip(*rows, strict=True), strict=False):
        if any(value is not None for value in values):
            lacking = "" if name == TAGS else BLANK
            record[name] = [lacking if value is None else value for value in values]
    return record


def _is_a_word(token: Any) -> bool:
    """The conllu package gives a multiword range or an empty node a tuple for its id."""
    return not (isinstance(token, Mapping) and isinstance(token.get("id"), tuple))


def _values(token: Any, place: str) -> list[str | None]:
    values: list[Any] = [None] * len(_FIELDS)
    if isinstance(token, Mapping):
        values = [_as_column(token[key]) if key in token else None for key in _OF_CONLLU]
    elif isinstance(token, tuple | list) and len(token) == 2:
        values[:2] = token
    elif hasattr(token, "tag"):
        values = [getattr(token, name, None) for name in _OF_A_TOKEN]
    if values[0] is None or not all(isinstance(value, str | None) for value in values):
        raise TypeError(f"{place}: {token!r} is no token; each is {_SHAPES}, all strings")
    return values


def _as_column(value: Any) -> Any:
    if isinstance(value, Mapping):
        value = "|".join(f"{feature}={item}" for feature, item in value.items())
    return BLANK if value is None or value == "" else value
