"""Trains a model of any kind."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pkgutil import resolve_name

from .._errors import UsageError
from ..formats.registry import ReadingOptions
from ..model.mapped import Model
from ..model.tagsets import ALL_LAYERS
from ..storage.files import save
from ..storage.guard import Files
from ..storage.shards import find_shards, list_shards, printable
from .common.kinds import TRAINERS
from .common.options import TrainingOptions
from .corpus.data import Corpus, ShowProgress
from .corpus.layers import LayeredCorpus
from .finishing.assembly import Trained
from .finishing.calibration import calibrate


def corpus_for(reading: ReadingOptions, column: str | None, tag_map: str | None) -> Corpus:
    if column == ALL_LAYERS:
        return LayeredCorpus(reading, tag_map)
    return Corpus(reading, column, tag_map)


def build_model(
    paths: Sequence[str],
    options: TrainingOptions,
    show_progress: ShowProgress | None = None,
    corpus_reading: ReadingOptions | None = None,
) -> bytes:
    """`corpus_reading` is for a corpus that is not to be read as the other inputs are."""
    show_progress = show_progress or (lambda message, done: None)
    corpus = corpus_for(corpus_reading or options, options.column, options.tag_map)
    train: Callable[..., Trained] = resolve_name(f"{__package__}.{TRAINERS[options.kind]}")
    if options.base:
        from .adapting.base import Base
        from .adapting.trainer import adapt

        base = Base(options.base)
        corpus, train = base.corpus(corpus_reading or options, options), partial(adapt, base)
    corpus.weights = _weights_by_location(paths, options)
    find_shards([*options.untagged, *options.dev])  # a mistyped name must not cost a whole training
    draft, assembler = train(corpus, paths, options, show_progress)
    show_progress("putting the model together", 0.95)
    if not options.dev:
        return assembler.encode(draft)
    show_progress("calibrating confidence", 0.97)
    model = assembler.model(draft)
    return model.rewritten(temperature=calibrate(model, options))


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
