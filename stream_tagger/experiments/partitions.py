"""Holds an annotated corpus in memory, and deals its sentences into training and test sets."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._errors import StreamTaggerError, UsageError
from ..storage.shards import Shard, find_shards
from ..training.adapting.base import Base
from ..training.common.options import TrainingOptions
from ..training.trainer import corpus_for

Unit = range  # the numbers of sentences that stay together


@dataclass(frozen=True)
class Document:
    category: str
    sentences: range


class Collection:
    """Sentences are JSON lines, the one format that can hold any word and any tag."""

    def __init__(self, training: TrainingOptions, category_pattern: str | None) -> None:
        self.lines: list[bytes] = []
        column = Base(training.base).column if training.base else training.column
        self._corpus = corpus_for(training, column, None)
        try:
            self._pattern = re.compile(category_pattern) if category_pattern else None
        except re.error as error:
            raise UsageError(f"--category-pattern: {error}") from error

    def read(self, paths: Sequence[str]) -> list[Document]:
        """A document is a file."""
        documents = []
        for shard in sorted(find_shards(paths), key=lambda shard: shard.path):
            first = len(self.lines)
            self._add(shard)
            if len(self.lines) > first:
                documents.append(Document(self._category(shard), range(first, len(self.lines))))
        if not documents:
            raise StreamTaggerError(f"{', '.join(paths[:3])}: the corpus is empty")
        return documents

    def _add(self, shard: Shard) -> None:
        for part in self._corpus.read_shard(shard):
            distinct, where = np.unique(part.words, return_inverse=True)
            spelled = [self._corpus.words[word].decode() for word in distinct.tolist()]
            words = np.array(spelled, object)[where].tolist()
            layers = self._corpus.spelled(part.tags)
            for start, end in zip(part.bounds[:-1], part.bounds[1:], strict=True):
                given = {name: values[start:end] for name, values in layers.items()}
                record = {
                    "tokens": words[start:end],
                    **{name: values for name, values in given.items() if any(values)},
                }
                self.lines.append(json.dumps(record).encode() + b"\n")

    def _category(self, shard: Shard) -> str:
        if self._pattern is None:
            return os.path.basename(os.path.dirname(shard.location))
        match = self._pattern.search(os.path.basename(shard.location))
        if match is None:
            raise UsageError(f"{shard.label}: --category-pattern does not match this name")
        return match[1 if self._pattern.groups else 0] or ""


def by_category(documents: Sequence[Document]) -> dict[str, list[Document]]:
    names = sorted({document.category for document in documents})
    return {name: [item for item in documents if item.category == name] for name in names}


def units(
    documents: Sequence[Document], by: str | None, needed: int, seed: int | None
) -> list[Unit]:
    """Whole documents if there are enough, unless `by` says otherwise; shuffled, given a seed."""
    found = [document.sentences for document in documents]
    if by == "sentence" or (by is None and len(found) < needed):
        found = [range(number, number + 1) for unit in found for number in unit]
    if len(found) < needed:
        raise StreamTaggerError(
            f"{needed} parts are needed, but {documents[0].category or 'the corpus'} has only "
            f"{len(found)} {by or 'sentence'}{'' if len(found) == 1 else 's'}"
        )
    if seed is None:
        return found
    return [found[at] for at in np.random.default_rng(seed).permutation(len(found))]


def cut(found: list[Unit], share: float) -> tuple[list[Unit], list[Unit]]:
    """The first part has this share, rounded half up. Neither is empty."""
    at = min(max(int(len(found) * share + 0.5 + 1e-9), 1), len(found) - 1)
    return found[:at], found[at:]


def folds(found: list[Unit], count: int) -> list[list[Unit]]:
    return [found[number::count] for number in range(count)]
