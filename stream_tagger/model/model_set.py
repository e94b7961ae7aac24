"""The models of a job in several languages, as --models names them. None of them stays mapped."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from .._errors import UsageError
from .._lazy import lazy_pattern
from ..text.guessing.word_lists import WordList
from .catalogue import stem_of
from .languages import code_of, language_tag
from .mapped import Model
from .tagsets import LEMMA

_LABELLED = lazy_pattern(r"([\w-]+)=(.*)", re.DOTALL)


class Choice(NamedTuple):
    label: str | None  # its language, as in de=my.model
    model: str  # a name or a path


def choices_in(lists: Iterable[str]) -> list[Choice]:
    choices = []
    for item in (item.strip() for listed in lists for item in listed.split(",")):
        label, model = found.groups() if (found := _LABELLED.fullmatch(item)) else (None, item)
        if not model:
            raise UsageError("--models takes models with commas between, as in en,it,de=my.model")
        choices.append(Choice(label, os.path.expanduser(model)))  # no shell does, after a comma
    return choices


class Member(NamedTuple):
    """What can be said of a model without opening it."""

    name: str  # that its records get
    language: str
    source: str  # as the user named it
    path: str
    hash: str
    kind: str
    layers: tuple[str, ...]
    values: dict[str, list[str]]  # of each layer of tags
    word_list: WordList
    data: bytes | None = None  # for a machine that lacks the file

    def open(self) -> Model:
        if self.data is None:
            return Model.unchanged(self.path, self.hash)
        return Model(memoryview(self.data), self.source)


class ModelSet:
    """To what asks for a model's layers and tags, it has those that any of its members has."""

    def __init__(self, members: Sequence[Member]) -> None:
        import hashlib

        self.members = members
        self.name = ",".join(member.name for member in members)
        self.kind = ",".join(dict.fromkeys(member.kind for member in members))
        described = [(member.name, member.language, member.hash) for member in members]
        self.hash = hashlib.sha256(ascii(described).encode()).hexdigest()
        self.layers = tuple(dict.fromkeys(layer for member in members for layer in member.layers))
        self.column = self.layers[0]
        self.tag_layers = tuple(layer for layer in self.layers if layer != LEMMA)

    @classmethod
    def load(cls, choices: Iterable[Choice], needs_languages: bool) -> "ModelSet":
        members: list[Member] = []
        for choice in choices:
            member = _member(choice, needs_languages)
            for other in members:
                _refuse_clash(other, member)
            members.append(member)
        # The order in which they are named matters only among the varieties of one language.
        return cls(sorted(members, key=lambda member: language_tag(member.language).code))

    def values_of(self, layer: str) -> list[str]:
        return [value for member in self.members for value in member.values.get(layer, ())]

    def opener(self, carries_data: bool) -> Callable[[], "ModelSet"]:
        """As a Model's."""
        if not carries_data:
            return partial(ModelSet, self.members)
        whole = [member._replace(data=bytes(member.open().data)) for member in self.members]
        return partial(ModelSet, whole)


Models = Model | ModelSet


def _member(choice: Choice, needs_language: bool) -> Member:
    model, name = Model.load(choice.model), choice.label or stem_of(choice.model)
    language = choice.label or code_of(model.header.get("card", {}).get("language", "")) or name
    if needs_language and not (choice.label or code_of(language_tag(language).code)):
        raise UsageError(
            f"--language-field needs the language of {choice.model}; say it as in de={choice.model}"
        )
    return Member(
        name=name,
        language=language,
        source=choice.model,
        path=model.path,
        hash=model.hash,
        kind=model.kind,
        layers=model.layers,
        values={layer: model.values_of(layer) for layer in model.tag_layers},
        word_list=model.word_list(),
    )


def _refuse_clash(first: Member, second: Member) -> None:
    both = f"--models: {first.source} and {second.source}"
    if first.name == second.name or language_tag(first.language) == language_tag(second.language):
        raise UsageError(
            f"{both} are both for {second.language}; leave one out, or tell them apart, "
            "as in zh-Hant=zh-gsd,zh-Hans=zh-gsdsimp"
        )
    if first.layers[0] != second.layers[0]:
        raise UsageError(
            f"{both} give {first.layers[0]} and {second.layers[0]} as their tags, "
            "which cannot share a field"
        )
