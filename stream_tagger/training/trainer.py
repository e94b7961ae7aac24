"""Trains a model of any kind."""

import os
from collections.abc import Sequence
from pkgutil import resolve_name

from .._errors import UsageError
from ..model.mapped import Model
from ..model.tagsets import ALL_LAYERS
from ..storage.files import save
from ..storage.guard import Files
from ..storage.shards import list_shards
from .assembly import assemble
from .data import Corpus, ShowProgress
from .kinds import TRAINERS
from .layers import LayeredCorpus
from .lemmatiser import learn_lemmas
from .options import TrainingOptions


def corpus_for(options: TrainingOptions, tag_map: str | None) -> Corpus:
    if options.column == ALL_LAYERS:
        return LayeredCorpus(options, tag_map)
    return Corpus(options, options.column, tag_map)


def build_model(
    paths: Sequence[str], options: TrainingOptions, show_progress: ShowProgress | None = None
) -> bytes:
    show_progress = show_progress or (lambda message, done: None)
    corpus = corpus_for(options, options.tag_map)
    train = resolve_name(f"{__package__}.{TRAINERS[options.kind]}")
    draft = train(corpus, paths, options, show_progress)
    show_progress("learning how the corpus is tokenised", 0.95)
    return assemble(draft, corpus, options, learn_lemmas(corpus, draft.lexicon))


def files_of(paths: Sequence[str], output: str, options: TrainingOptions) -> Files:
    sources = [*paths, *options.files()]
    return Files(list_shards(sources).shards, written=[output], sources=sources)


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
