"""The public Python API."""

import os
import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from itertools import accumulate, zip_longest
from typing import Any

import msgpack

from ._errors import StreamTaggerError, UsageError
from .formats.loops.records import RecordWriter
from .model.catalogue import DEFAULT_MODEL
from .model.engine import Engine
from .model.mapped import Model
from .model.tagsets import FEATS, LEMMAS, TAGS, XPOS
from .pipeline import gates
from .pipeline.options import JobOptions
from .storage.encodings import encodable
from .storage.guard import refuse_losses
from .storage.shards import find_shards

StrPath = str | os.PathLike[str]
_BATCH_TOKENS = 8192


@dataclass(frozen=True, slots=True)
class Token:
    """A word of a text. The words of a contraction such as "della" share its offsets."""

    text: str
    tag: str
    start: int
    end: int
    sentence: int = 0
    confidence: float | None = None
    alternatives: dict[str, float] = field(default_factory=dict, hash=False)
    lemma: str | None = None  # these three are None unless the model has the layer
    xpos: str | None = None
    feats: str | None = None

    def __setstate__(self, values: list[Any]) -> None:
        """The first release's pickles lack the last fields."""
        for item, value in zip_longest(fields(self), values):
            object.__setattr__(self, item.name, value)


class Tagger:
    """Safe to share between threads, and pickled as a reference to its model's file."""

    def __init__(self, _model: Model) -> None:
        if not isinstance(_model, Model):
            raise TypeError("make a Tagger with Tagger.load(name_or_path)")
        self._model = _model
        self._local = threading.local()

    @classmethod
    def load(cls, model: StrPath = DEFAULT_MODEL) -> "Tagger":
        """Open a bundled model by its name, or a model file."""
        return cls(Model.load(model))

    @property
    def tags(self) -> tuple[str, ...]:
        """Every tag that the model can give; the UPOS, if it has several layers."""
        return tuple(self._model.tags)

    def __reduce__(self) -> tuple[Any, ...]:
        return Tagger, (self._model,)

    def __repr__(self) -> str:
        return f"Tagger.load({self._model.name!r})"

    def tag(self, tokens: Sequence[str]) -> list[str]:
        """The tags of one sentence that is already split into tokens."""
        return self._tag_batch([_checked(tokens)])[0]

    def pipe(self, sentences: Iterable[Sequence[str]]) -> Iterator[list[str]]:
        """Each sentence's tags, lazily, reading a few thousand tokens ahead."""
        if isinstance(sentences, str | bytes):
            raise TypeError(
                "pipe takes sentences, each a list of tokens; for a string use tag_text"
            )
        return self._piped(sentences)

    def tag_text(self, text: str, *, confidence: bool = False) -> list[Token]:
        """Split raw text into sentences and words, and tag them."""
        if not isinstance(text, str):
            raise TypeError(f"tag_text takes a str, not {type(text).__name__}; for tokens use tag")
        engine = self._engine(confidence)
        engine.batch.load(b"")
        engine.tokeniser.add_document(engine.batch, encodable(text), 0, True)
        return self._tokens(engine)

    def annotate(self, tokens: Sequence[str], *, confidence: bool = False) -> list[Token]:
        """Tokens for a sentence that is already split. Offsets are as if spaces joined it."""
        engine = self._engine(confidence)
        engine.batch.load(b"")
        engine.batch.add_words(_checked(tokens))
        return self._tokens(engine)

    def _tokens(self, engine: Engine) -> list[Token]:
        """Tag the engine's batch, which holds one record."""
        engine.tag()
        record = msgpack.unpackb(RecordWriter(binary=True, documents=True)(engine.batch, 0))
        words = record["tokens"]
        ends = accumulate(len(word) + 1 for word in words)
        offsets = record.get("offsets") or [
            (end - len(word) - 1, end - 1) for word, end in zip(words, ends, strict=True)
        ]
        absent = [None] * len(words)
        if len(self._model.layers) > 1:  # the first may be the XPOS
            record[self._model.column] = record[TAGS]
        lemmas, xpos, feats = (record.get(name, absent) for name in (LEMMAS, XPOS, FEATS))
        confidence = record.get("confidence", absent)
        return [
            Token(
                text=words[at],
                tag=record["tags"][at],
                start=offsets[at][0],
                end=offsets[at][1],
                sentence=sentence,
                confidence=confidence[at],
                alternatives=record["alternatives"][at] if "alternatives" in record else {},
                lemma=lemmas[at],
                xpos=xpos[at],
                feats=feats[at],
            )
            for sentence, (first, end) in enumerate(record.get("sentences", [(0, len(words))]))
            for at in range(first, end)
        ]

    def _piped(self, sentences: Iterable[Sequence[str]]) -> Iterator[list[str]]:
        held: list[Sequence[str]] = []
        size = 0
        for sentence in sentences:
            held.append(_checked(sentence))
            size += len(held[-1]) + 1
            if size >= _BATCH_TOKENS:
                yield from self._tag_batch(held)
                held, size = [], 0
        yield from self._tag_batch(held)

    def _tag_batch(self, sentences: list[Sequence[str]]) -> list[list[str]]:
        engine = self._engine(False)
        engine.batch.load(b"")
        for sentence in sentences:
            engine.batch.add_words(sentence)
        engine.tag([TAGS])
        return engine.batch.tag_lists(self._model.tags)

    def _engine(self, confidence: bool) -> Engine:
        engines: dict[str, Engine] = vars(self._local)
        name = "with confidence" if confidence else "plain"
        if name not in engines:
            engines[name] = Engine(self._model, confidence=bool(confidence))
        return engines[name]


def _checked(tokens: Sequence[str]) -> Sequence[str]:
    if isinstance(tokens, str | bytes):
        raise TypeError("expected a list of tokens, not a string; for raw text use tag_text")
    return tuple(tokens)  # the caller may reuse its list before the batch is tagged


def _paths(paths: StrPath | Iterable[StrPath]) -> list[str]:
    return [
        os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)
    ]


def tag_files(
    paths: StrPath | Iterable[StrPath], output: StrPath, **options: Any
) -> dict[str, Any]:
    """Tag files, folders or globs into a folder, as the command does, and return the statistics.

    Options are the command's, with underscores: `workers=16, output_format="conllu"`. If a shard
    or a gate fails, the other shards finish, and the error that is raised has the `.stats`.
    """
    from .pipeline.job import tag_to_folder
    from .pipeline.outputs import files_of

    settings, folder = JobOptions.from_keywords(options), os.fspath(output)
    if settings.dry_run:
        raise UsageError("dry_run is for the command line only")
    shards = find_shards(_paths(paths), folder)
    refuse_losses(files_of(shards, folder, settings))
    stats = tag_to_folder(shards, folder, Model.load(settings.model), settings)
    problems = [row["error"] for row in stats["failed"]] + gates.complaints(stats)
    if problems:
        others = f" (and {len(problems) - 1} more)" if len(problems) > 1 else ""
        error = StreamTaggerError(problems[0] + others)
        error.stats = stats
        raise error
    return stats


def train(paths: StrPath | Iterable[StrPath], output: StrPath, **options: Any) -> Tagger:
    """Train a model on annotated files, save it, and return it ready to use.

    Options are those of `stream-tag train`, with underscores: `kind="hmm", column="xpos"`.
    """
    from .training.options import TrainingOptions
    from .training.trainer import files_of, train_to_file

    settings = TrainingOptions.from_keywords(options)
    settings.check_given([name for name, value in options.items() if value is not None])
    sources, target = _paths(paths), os.fspath(output)
    refuse_losses(files_of(sources, target, settings))
    train_to_file(sources, target, settings)
    return Tagger.load(os.path.abspath(output))
