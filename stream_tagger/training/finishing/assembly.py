"""What a trainer hands back, and how it becomes a model file."""

import os
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any, NamedTuple

from ..._escaping import without_secrets
from ...formats.registry import ReadingOptions
from ...model import layout
from ...model.gold_words import GoldWords
from ...model.mapped import Model
from ...model.tagsets import LEMMA
from ...storage.shards import printable
from ...text.common.conventions import vocabulary_of
from ...text.tokeniser import Tokeniser
from ..common.lexicon import Lexicon
from ..common.options import TrainingOptions
from ..corpus.data import Corpus
from ..lemmas.lemmatiser import Reference, learn_lemmas
from ..tokeniser.trainer import learn_conventions


@dataclass
class Draft:
    lexicon: Lexicon
    header: dict[str, Any]
    sections: dict[str, Any] = field(default_factory=dict)
    learned: dict[str, Any] = field(default_factory=dict)  # for `info` to show


class Assembler:
    """Adds what every kind of model learns alike, which is learned once for all its drafts."""

    def __init__(self, corpus: Corpus, lexicon: Lexicon, options: TrainingOptions) -> None:
        """Learns the tokeniser, for which the lexicon must know all the gold data's words."""
        self._corpus, self._lexicon, self._options = corpus, lexicon, options
        self._lemmas = lru_cache(1)(partial(learn_lemmas, corpus))  # drafts may share a lexicon
        self.conventions = learn_conventions(
            corpus.surface_sample.sentences(), lexicon.sections, lexicon.known_count, options.seed
        )

    def consult(self, dictionary: Reference) -> None:
        """For the lemmas."""
        self._lemmas = lru_cache(1)(partial(learn_lemmas, self._corpus, dictionary=dictionary))

    def tokeniser(self) -> Tokeniser:
        sections = self._lexicon.sections | self.conventions
        words = vocabulary_of(sections, self._lexicon.known_count)
        return Tokeniser(sections, words, self._options.newlines, self._options.join_hyphens)

    def encode(self, draft: Draft) -> bytes:
        corpus, options, lexicon = self._corpus, self._options, draft.lexicon
        header = {
            "kind": options.kind,
            **corpus.header(),
            "options": recorded(options),
            "credit": options.credit,
            "sentences": corpus.sentence_count,
            "tokens": corpus.token_count,
            "known_words": lexicon.known_count,
            "temperature": 1.0,
            "learned": draft.learned,
            **draft.header,
        }
        sections = lexicon.sections | self.conventions | draft.sections
        if corpus.teachers:
            facts, gold = GoldWords(
                self._lexicon.sections, self._lexicon.known_count
            ).stored_apart()
            header, sections = header | facts | {"teachers": corpus.teachers}, sections | gold
        if lemmas := self._lemmas(lexicon):  # which a dictionary alone may have given
            header["layers"] = [*corpus.tag_layers, LEMMA]
        return layout.encode(header, sections | lemmas)

    def model(self, draft: Draft) -> Model:
        return Model(memoryview(self.encode(draft)), "the new model")


class Trained(NamedTuple):
    """What a trainer returns."""

    draft: Draft
    assembler: Assembler


def recorded(options: TrainingOptions) -> dict[str, Any]:
    """The options that apply. Files go by name alone, so a model is the same in any folder."""
    found = {}
    for name, spec in options.specs().items():
        value = getattr(options, name)
        if (
            name in ReadingOptions.specs()
            or name in ("kind", "column", "credit", "teacher_work")
            or value in (None, ())
            or not options.applies(name)
        ):
            continue
        if name == "base":
            value = _file_name(value)
        elif name == "teacher":
            value = teacher_name(value)
        elif spec.names_files:
            value = list(map(_file_name, [value] if isinstance(value, str) else value))
        elif name == "weight":
            value = [f"{_file_name(path)}={weight:g}" for path, weight in options.corpus_weights()]
        if spec.kinds is None or options.kind in spec.kinds:
            found[name] = value
    return found


def teacher_name(name_or_folder: str) -> str:
    is_folder = os.path.isdir(name_or_folder)
    return _file_name(os.path.abspath(name_or_folder)) if is_folder else name_or_folder


def _file_name(path: str) -> str:
    return os.path.basename(printable(without_secrets(path)).rstrip("/"))
