"""The spaCy component "stream_tagger", which spaCy finds by an entry point."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.language import Language
from spacy.parts_of_speech import IDS as PARTS_OF_SPEECH
from spacy.tokens import Doc
from spacy.vocab import Vocab

from .._api import Tagger
from ..core.batch import Batch
from ..core.layers import LabelLayer
from ..core.words import Words
from ..formats.common.loops.whole_tokens import WholeTokens
from ..model.catalogue import DEFAULT_MODEL
from ..model.tagsets import BLANK
from ..text.given_tokens import GivenTokens

_BATCH_TOKENS = 1 << 15
_FILES = {"model": "tagger.model", "lexicon": "lexicon"}  # in a saved pipeline
_Column = NDArray[np.uint64]


class StreamTagger:
    def __init__(self, model: str, lexicon: str | None) -> None:
        self._sources = {"model": model, "lexicon": lexicon}
        # A saved pipeline's files may be gone from where they were, and from_disk comes later.
        if not lexicon and (os.path.exists(model) or not _is_a_path(model)):
            self._tagger = self._load()

    def _load(self) -> Tagger:
        return Tagger.load(str(self._sources["model"]), lexicon=self._sources["lexicon"])

    @cached_property
    def _tagger(self) -> Tagger:
        return self._load()

    def __call__(self, doc: Doc) -> Doc:
        self._annotate([doc])
        return doc

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        held, size = [], 0
        for doc in docs:
            held.append(doc)
            size += len(doc)
            if len(held) >= batch_size or size >= _BATCH_TOKENS:
                yield from self._annotate(held)
                held, size = [], 0
        yield from self._annotate(held)

    def _annotate(self, docs: list[Doc]) -> list[Doc]:
        if not (filled := [doc for doc in docs if len(doc)]):
            return docs
        tables = [doc.to_array(["ORTH", "SPACY", "SENT_START", "IS_SPACE"]) for doc in filled]
        orths, _, _, is_space = np.concatenate(tables).T
        batch = self._tagged(filled[0].vocab, tables, orths)
        columns = self._columns(batch, filled[0].vocab, orths, is_space > 0)
        values, first = np.stack(list(columns.values()), axis=1), 0
        for doc in filled:
            doc.from_array(list(columns), values[first : first + len(doc)])
            first += len(doc)
        return docs

    def _tagged(self, vocab: Vocab, tables: list[_Column], orths: _Column) -> Batch:
        """With a token for each of spaCy's. It is valid until this thread's next."""
        tagger = self._tagger
        own, engine = vars(tagger._local), tagger._engine(False)
        if "given tokens" not in own:
            own["given tokens"] = GivenTokens(tagger._tokeniser("auto", False)), WholeTokens()
        given, whole = own["given tokens"]
        distinct, numbers = np.unique(orths, return_inverse=True)
        strings = list(map(vocab.strings.__getitem__, distinct.tolist()))
        words, first = np.array(strings, object)[numbers].tolist(), 0
        engine.batch.load(b"")
        for table in tables:
            has_sentences = table[1:, 2].any()
            starts = (table[:, 2] == 1).view(np.uint8) if has_sentences else None
            spaces = table[:, 1].astype(np.uint8)
            given.add(engine.batch, words[first : first + len(table)], spaces, starts)
            first += len(table)
        engine.tag()
        batch: Batch = whole(engine.batch)
        return batch

    def _columns(
        self, batch: Batch, vocab: Vocab, orths: _Column, is_space: NDArray[np.bool_]
    ) -> dict[str, _Column]:
        """By spaCy's attributes. White space gets what spaCy's own pipelines give it."""
        add, column = vocab.strings.add, self._tagger._model.column

        def converted(layer: LabelLayer, convert: Callable[[str], int], space: Any) -> _Column:
            labels = Words()
            numbers = np.asarray(layer.ids(labels))
            values = [convert(labels[at].decode()) for at in range(len(labels))]
            return np.array(np.where(is_space, space, np.array(values, np.uint64)[numbers]))

        def morph(features: str) -> int:
            return int(vocab.morphology.add(_merged_features(features)))

        space_pos, space_tag, no_features = map(
            np.uint64, (int(PARTS_OF_SPEECH["SPACE"]), add("_SP"), morph(BLANK))
        )
        columns = {
            "TAG": converted(batch.xpos if batch.xpos.present else batch.tags, add, space_tag)
        }
        if (
            column.startswith("upos")
            and set(map(_first, self._tagger.tags)) <= PARTS_OF_SPEECH.keys()
        ):
            columns["POS"] = converted(batch.tags, _part_of_speech, space_pos)
        if batch.feats.present or column == "feats":
            layer = batch.feats if batch.feats.present else batch.tags
            columns["MORPH"] = converted(layer, morph, no_features)
        if batch.lemmas.present:
            columns["LEMMA"] = converted(batch.lemmas, add, orths)
        return columns

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """A model that has a name is found by that. Files go with the pipeline."""
        os.makedirs(path, exist_ok=True)
        tagger = self._tagger
        is_file = _is_a_path(str(self._sources["model"]))
        files = {"model": is_file and tagger._model.path, **tagger._lists.keywords}
        for option, source in files.items():
            target = os.path.join(path, _FILES[option])
            if isinstance(source, str) and not (
                os.path.exists(target) and os.path.samefile(source, target)
            ):
                shutil.copyfile(source, f"{target}.new")
                os.replace(f"{target}.new", target)  # another process may have the old one mapped

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "StreamTagger":
        for option, name in _FILES.items():
            if self._sources[option] and os.path.exists(saved := os.path.join(path, name)):
                self._sources[option] = os.path.abspath(saved)
        self._tagger = self._load()
        return self


def _is_a_path(model: str) -> bool:
    return "/" in model or "." in model or os.path.isfile(model)


def _first(tags: str) -> str:
    """Of a multiword token's tags, as in ADP+DET; and without features, as in NOUN|Number=Sing."""
    return tags.partition("+")[0].partition("|")[0]


def _part_of_speech(tags: str) -> int:
    return int(PARTS_OF_SPEECH.get(_first(tags), PARTS_OF_SPEECH["X"]))


def _merged_features(features: str) -> dict[str, str]:
    """Where the words of a multiword token differ, the first one's value holds."""
    merged: dict[str, str] = {}
    for feature in features.replace("+", "|").split("|"):
        name, _, value = feature.partition("=")
        if value:
            merged.setdefault(name, value)
    return merged


def make_component(nlp: Language, name: str, model: str, lexicon: str | None) -> StreamTagger:
    return StreamTagger(model, lexicon)


Language.factory(
    "stream_tagger",
    default_config={"model": DEFAULT_MODEL, "lexicon": None},
    assigns=["token.pos", "token.tag", "token.morph", "token.lemma"],
    func=make_component,
)
