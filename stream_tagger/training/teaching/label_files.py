"""Keeps a teacher's labels: a part at a time while it works, and in CoNLL-U for people to read."""

import json
import os
import re
from collections.abc import Callable
from dataclasses import replace
from glob import escape, glob

import numpy as np

from ...formats.conllu.format import Conllu
from ...model.tagsets import BLANK, TAG_LAYERS, split_joint
from ..corpus.data import Array
from ..corpus.labels import Labels
from .text import Text
from .workspace import reading, writing

PART_TOKENS = 20_000  # at most what a kill loses
_BREAKS = re.compile(r"[\t\n\r]")


class LabelFiles:
    def __init__(self, folder: str, key: str) -> None:
        self._stem = os.path.join(folder, f"labels-{key}")
        self.readable = self._stem + Conllu.suffixes[0]

    def are_finished(self) -> bool:
        return os.path.exists(f"{self._stem}.npz")

    def tokens_done(self) -> int:
        """About."""
        return PART_TOKENS * len(self._parts())

    def has_part(self, number: int) -> bool:
        return os.path.exists(self._part(number))

    def part(self, number: int, label: Callable[[], Array]) -> Array:
        path = self._part(number)
        if not self.has_part(number):
            tags = label()
            with writing(path) as unfinished, open(unfinished, "wb") as file:
                np.savez(file, tags=tags)
        with reading(path), np.load(path) as arrays:
            return np.asarray(arrays["tags"])

    def finish(self, chosen: Array, tags: Array, names: list[str]) -> None:
        with writing(f"{self._stem}.npz") as unfinished, open(unfinished, "wb") as file:
            np.savez_compressed(file, chosen=chosen, tags=tags, names=json.dumps(names))
        for path in self._parts():
            os.unlink(path)

    def labels(self, text: Text, teacher: str, weight: float) -> Labels:
        with reading(path := f"{self._stem}.npz"), np.load(path) as arrays:
            text, names = text.where(arrays["chosen"]), json.loads(str(arrays["names"]))
            tags = arrays["tags"]
        sentences = replace(text.sentences, tags=tags, weights=weight * text.sentences.weights)
        return Labels(teacher, sentences, text.words, names, text.sources.tolist())

    def make_readable(self, labels: Labels, layers: list[str]) -> None:
        """`layers` are the columns that a tag's values fill."""
        if os.path.exists(self.readable):
            return
        sentences = labels.sentences
        words = [_BREAKS.sub(" ", word.decode()) for word in labels.words]
        tags = [_columns(tag, layers) for tag in labels.tags]
        with writing(self.readable) as unfinished, open(unfinished, "w", encoding="utf-8") as file:
            file.write(f"# model_labelled_by = {labels.teacher}\n")
            for start, end in zip(sentences.bounds[:-1], sentences.bounds[1:], strict=True):
                rows = zip(sentences.words[start:end], sentences.tags[start:end], strict=True)
                file.writelines(
                    f"{number}\t{words[word]}\t_\t{tags[tag]}\t_\t_\t_\t_\n"
                    for number, (word, tag) in enumerate(rows, 1)
                )
                file.write("\n")

    def _part(self, number: int) -> str:
        return f"{self._stem}-part-{number}.npz"

    def _parts(self) -> list[str]:
        return glob(f"{escape(self._stem)}-part-*.npz")


def _columns(tag: str, layers: list[str]) -> str:
    values = dict(zip(layers, split_joint(tag), strict=True))
    if "upos+feats" in values:
        values["upos"], _, values["feats"] = tag.partition("|")
    return "\t".join(values.get(layer) or BLANK for layer in TAG_LAYERS)
