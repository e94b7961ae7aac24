"""Trains a model of any kind."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from .._errors import UsageError
from .._log import each_warning_once
from ..formats.registry import ReadingOptions
from ..model.mapped import Model
from ..model.tagsets import ALL_LAYERS
from ..storage.files import save
from ..storage.guard import Files
from ..storage.shards import find_shards, list_shards, printable
from .common.kinds import TRAINERS
from .common.options import TrainingOptions
from .corpus.data import Corpus, ShowProgress, within
from .corpus.labels import Labels
from .corpus.layers import LayeredCorpus
from .finishing.assembly import Trained
from .finishing.calibration import calibrate

if TYPE_CHECKING:
    from .adapting.base import Base
    from .teaching.lesson import Lesson

_COMPARING = 0.25  # of the time after a lesson, for the model without a teacher


def corpus_for(reading: ReadingOptions, column: str | None, tag_map: str | None) -> Corpus:
    if column == ALL_LAYERS:
        return LayeredCorpus(reading, tag_map)
    return Corpus(reading, column, tag_map)


def build_model(
    paths: Sequence[str],
    options: TrainingOptions,
    show_progress: ShowProgress | None = None,
    corpus_reading: ReadingOptions | None = None,
    labels: Labels | None = None,
) -> bytes:
    """`corpus_reading` is for a corpus that is not to be read as the other inputs are.

    `labels` are the teacher's, if it has made them already.
    """
    show_progress = show_progress or (lambda message, done: None)
    if options.teacher and not labels:
        with each_warning_once():  # the corpus is read more than once
            lesson = take_lesson(paths, options, show_progress, corpus_reading)
            trained = 1 - (1 - lesson.share) * _COMPARING * bool(options.dev)
            show = within(show_progress, lesson.share, trained)
            data = build_model(paths, options, show, corpus_reading, lesson.labels)
            lesson.compare(
                Model(memoryview(data), "the student"), within(show_progress, trained, 1)
            )
        return data
    corpus = _new_corpus(paths, options, corpus_reading or options)
    train: Callable[..., Trained] = resolve_name(f"{__package__}.{TRAINERS[options.kind]}")
    if options.base:
        from .adapting.trainer import adapt

        train = partial(adapt, _base(options.base))
    if labels:
        train = partial(train, labels=labels)
    find_shards([*options.untagged, *options.dev])  # a mistyped name must not cost a whole training
    draft, assembler = train(corpus, paths, options, show_progress)
    show_progress("putting the model together", 0.95)
    if not options.dev:
        return assembler.encode(draft)
    show_progress("calibrating confidence", 0.97)
    model = assembler.model(draft)
    return model.rewritten(temperature=calibrate(model, options))


def take_lesson(
    paths: Sequence[str],
    options: TrainingOptions,
    show_progress: ShowProgress,
    corpus_reading: ReadingOptions | None = None,
) -> "Lesson":
    from .teaching.lesson import Lesson

    def train(others: TrainingOptions, show: ShowProgress) -> Model:
        return Model(memoryview(build_model(paths, others, show, corpus_reading)), "a new model")

    find_shards(options.files())
    corpus = _new_corpus(paths, options, corpus_reading or options)
    dev_corpus = _new_corpus((), options.replace(weight=()), options)
    return Lesson(paths, options, show_progress, corpus, dev_corpus, train)


def _new_corpus(paths: Sequence[str], options: TrainingOptions, reading: ReadingOptions) -> Corpus:
    if options.base:
        corpus = _base(options.base).corpus(reading, options)
    else:
        corpus = corpus_for(reading, options.column, options.tag_map)
    corpus.weights = _weights_by_location(paths, options)
    return corpus


def _base(name: str) -> "Base":
    from .adapting.base import Base

    return Base(name)


def _weights_by_location(paths: Sequence[str], options: TrainingOptions) -> dict[str, float]:
    """Of two weights for one file, the later counts."""
    weights: dict[str, float] = {}
    corpus = list_shards([*paths, *options.heldout]).shards if options.weight else []
    for path, weight in options.corpus_weights():
        named = {shard.identity or shard.location for shard in find_shards([path])}
        chosen = [shard for shard in corpus if (shard.identity or shard.location) in named]
        if not chosen:
            raise UsageError(f"--weight: {printable(path)} is not in the corpus; name it there too")
        weights |= {shard.location: weight for shard in chosen}
    return weights


def files_of(paths: Sequence[str], output: str, options: TrainingOptions) -> Files:
    sources = [*paths, *options.files()]
    shards = list_shards(sources).shards
    once = {*paths, *options.untagged} - {*options.dev, *options.heldout}  # and they may be huge
    if options.teacher:
        once.clear()
    reread = [shard.path for shard in shards if not shard.stamp and shard.path not in once]
    return Files(shards, options.model_files(), [output], sources=sources, reread=reread)


def check_output(output: str) -> None:
    if os.path.isdir(output) or output.endswith("/"):
        raise UsageError(f"{output} is a folder; name the model's file, such as my.model")


def train_to_file(
    paths: Sequence[str],
    output: str,
    options: TrainingOptions,
    show_progress: ShowProgress | None = None,
) -> Model:
    check_output(output)
    data = build_model(paths, options, show_progress)
    save(output, data)
    return Model(memoryview(data), output)
