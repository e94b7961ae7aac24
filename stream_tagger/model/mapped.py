"""A model mapped read-only from its file, and the compiled objects that use it."""

import mmap
import os
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, cast

from .._errors import StreamTaggerError, reason
from .._log import log
from ..tagging.annotating.lemmatiser import Lemmatiser
from ..tagging.decoder import Decoder
from ..tagging.lattice import Scorer
from ..tagging.scorers.registry import SCORERS
from ..text.common.conventions import vocabulary_of
from ..text.guessing.word_lists import WordList, word_list_of
from ..text.listed.forms import ListedForms
from ..text.tokeniser import Tokeniser
from . import layout
from .catalogue import bundled_names, locate
from .gold_words import GoldWords
from .tagsets import COLUMNS, LEMMA, TAG_LAYERS, joint_columns

_MALFORMED = (ValueError, TypeError, KeyError, IndexError, OverflowError, AttributeError)


class Model:
    """Immutable, and pickled as a reference to its file."""

    def __init__(self, data: memoryview, name: str, path: str = "") -> None:
        self.name = name
        self.path = path
        self.data = data
        self._unused: dict[str, Any] = {}  # made to check the model; the first to ask gets each
        try:
            self.header, self.sections = layout.decode(data)
        except ValueError as error:
            raise StreamTaggerError(f"{name}: {error}") from error
        try:
            self.joint_tags: list[str] = list(self.header["tags"])  # what the scorer chooses from
            self.kind: str = self.header["kind"]
            self.column: str = self.header["column"]
            self.layers: tuple[str, ...] = tuple(self.header.get("layers", [self.column]))
            self.tag_layers = tuple(layer for layer in self.layers if layer != LEMMA)
            self.columns = joint_columns(self.joint_tags, self.tag_layers)
            self.tags = self.values_of(self.column)
            self.temperature: float = self.header.get("temperature", 1.0)
            self.hash: str = self.header["hash"]
            self.gold_words = GoldWords.of(self.sections, self.header)
            self._check()
        except _MALFORMED as error:
            raise StreamTaggerError(f"{name}: the model is damaged ({error!r})") from error

    def _check(self) -> None:
        if self.column not in COLUMNS or not isinstance(self.hash + self.kind, str):
            raise ValueError("the header is malformed")
        first, *others = self.layers
        possible = {*TAG_LAYERS[1:], LEMMA} - {first}
        if first != self.column or len(possible.intersection(others)) != len(others):
            raise ValueError("the layers are malformed")
        if len(set(self.joint_tags)) != len(self.joint_tags):
            raise ValueError("the tags are not distinct")
        if not all(map(all, self.columns.values())):
            raise ValueError("a tag is malformed")
        # These check every size and index as they open the arrays.
        scorer = self.scorer()
        Decoder(
            scorer, "beam", self.header["margin"], self.header["beam"], 0, False, self.temperature
        )
        self._unused = {
            "scorer": scorer,
            "tokeniser": self.tokeniser(),
            "lemmatiser": self.lemmatiser(),
        }

    def values_of(self, layer: str) -> list[str]:
        """Of one of its layers of tags, in the order of the joint tags."""
        return list(dict.fromkeys(self.columns[layer]))

    @classmethod
    def load(cls, name_or_path: str | os.PathLike[str]) -> "Model":
        name = os.fspath(name_or_path)
        path = locate(name)
        try:
            with open(path, "rb") as file:
                if not os.fstat(file.fileno()).st_size:
                    raise StreamTaggerError(f"{name}: not a stream-tagger model (it is empty)")
                data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except OSError as error:
            raise StreamTaggerError(f"{name}: cannot read the model: {reason(error)}") from error
        return cls(memoryview(data), name, path)

    @classmethod
    def unchanged(cls, path: str, expected_hash: str) -> "Model":
        model = cls.load(path)
        if model.hash != expected_hash:
            raise StreamTaggerError(f"{path}: the model was replaced while it was in use")
        return model

    def opener(self, carries_data: bool) -> Callable[[], "Model"]:
        """For another process, which needs the data if it is on another machine."""
        if carries_data:
            return partial(_from_bytes, bytes(self.data), self.name)
        return partial(Model.unchanged, self.path, self.hash)

    def rewritten(self, **facts: Any) -> bytes:
        """Its file, with these in the header."""
        return layout.encode(self.header | facts, self.sections)

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopen, (self.name if self.name in bundled_names() else self.path, self.hash)

    def scorer(self) -> Scorer:
        scorer_type = self.header["scorer"]["type"]
        if scorer_type not in SCORERS:
            raise StreamTaggerError(
                f"{self.name}: the model needs a scorer of type {scorer_type!r}, and this program "
                f"has only {', '.join(SCORERS)}; upgrade stream-tagger"
            )
        return self._unused.pop("scorer", None) or SCORERS[scorer_type](self.sections, self.header)

    def decoder(
        self,
        search: str = "beam",
        paths: int = 0,
        confidence: bool = False,
        temperature: float | None = None,
    ) -> Decoder:
        margin, beam = self.header["margin"], self.header["beam"]
        temperature = temperature or self.temperature
        return Decoder(self.scorer(), search, margin, beam, paths, confidence, temperature)

    def tokeniser(
        self,
        newlines: str = "auto",
        abbreviations: Iterable[str] = (),
        join_hyphens: bool = False,
        forms: ListedForms | None = None,
    ) -> Tokeniser:
        is_usual = newlines == "auto" and not (abbreviations or join_hyphens) and forms is None
        if is_usual and (unused := self._unused.pop("tokeniser", None)):
            return cast(Tokeniser, unused)
        words = vocabulary_of(*self.gold_words, abbreviations)
        return Tokeniser(self.sections, words, newlines, join_hyphens, forms)

    def word_list(self) -> WordList:
        return word_list_of(*self.gold_words, self.header["tokens"])

    def lemmatiser(self) -> Lemmatiser | None:
        if LEMMA not in self.layers:
            return None
        return self._unused.pop("lemmatiser", None) or Lemmatiser(
            self.sections, len(self.joint_tags)
        )


def _from_bytes(data: bytes, name: str) -> Model:
    return Model(memoryview(data), name)


def _reopen(name: str, expected_hash: str) -> Model:
    """Pickles name this function, so it stays here under this name.

    A bundled name stands for that model in any release. A path stands for one content.
    """
    if name not in bundled_names():
        return Model.unchanged(name, expected_hash)
    model = Model.load(name)
    if model.hash != expected_hash:
        log.warning("the bundled model %s has changed since it was pickled; tags may differ", name)
    return model
