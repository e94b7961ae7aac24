"""Trains a model on a treebank's parts, and tells whether a stored one was trained so."""

import hashlib
import os
import tempfile
from typing import Any

from .._errors import StreamTaggerError, UsageError, reason
from ..formats.conllu.format import Conllu
from ..model.mapped import Model
from ..model.tagsets import ALL_LAYERS
from ..storage.files import measure
from ..storage.shards import list_shards
from ..training.common.options import TrainingOptions
from ..training.corpus.data import ShowProgress, within
from ..training.corpus.labels import Labels
from ..training.finishing.calibration import calibrate
from ..training.trainer import build_model, take_lesson
from .parts import Parts

_HELD_OUT = 10  # one sentence in so many, where there is no dev part


def for_a_treebank(options: TrainingOptions) -> TrainingOptions:
    if options.encoding != TrainingOptions.default("encoding"):
        raise UsageError("--encoding would apply to the treebank too, which is in UTF-8")
    if options.input_format not in (None, Conllu.name):
        raise UsageError("the treebank is in CoNLL-U; for other text give --untagged-format")
    return options.replace(column=options.column or ALL_LAYERS, input_format=None)


def fingerprint(options: TrainingOptions) -> str:
    """A file counts by its content, wherever it lies."""
    found: dict[str, Any] = options.changed()
    for name, value in found.items():
        if options.specs()[name].names_files:
            found[name] = list(map(_contents, [value] if isinstance(value, str) else value))
    found.pop("teacher_work", None)
    if options.teacher and os.path.isdir(options.teacher):
        found["teacher"] = _contents(options.teacher)
    if options.base:
        found["base"] = Model.load(options.base).hash
    return hashlib.sha256(ascii(sorted(found.items())).encode()).hexdigest()


def _contents(source: str) -> list[tuple[int, int]] | str:
    """One that names no file may name a built-in table. Training judges that."""
    try:
        return [measure(shard.path) for shard in list_shards([source]).shards] or source
    except OSError as error:
        raise StreamTaggerError(f"{source}: cannot read: {reason(error)}") from error


def trained(parts: Parts, options: TrainingOptions, show_progress: ShowProgress) -> Model:
    """Calibrated, if its kind can be."""
    train, dev = parts.paths("train"), options.dev or tuple(parts.paths("dev"))
    if options.kind not in (options.specs()["dev"].kinds or ()):
        return _model(build_model(train, options, show_progress))
    if dev:
        return _model(build_model(train, options.replace(dev=dev), show_progress))
    lesson = take_lesson(train, options, show_progress) if options.teacher else None
    labels, start = (lesson.labels, lesson.share) if lesson else (None, 0)
    show = within(show_progress, start, 1)
    model = _model(build_model(train, options, within(show, 0, 0.5), labels=labels))
    temperature = _temperature_of_a_twin(
        train, options, labels, lambda said, done: show(f"calibrating: {said}", (1 + done) / 2)
    )
    return _model(model.rewritten(temperature=temperature))


def _model(data: bytes) -> Model:
    return Model(memoryview(data), "the new model")


def _temperature_of_a_twin(
    train: list[str], options: TrainingOptions, labels: Labels | None, show_progress: ShowProgress
) -> float:
    """A treebank without a dev part is small, so the model itself needs all its sentences."""
    try:
        sentences = [sentence for path in train for sentence in _sentences(path)]
        cut = len(sentences) - len(sentences) // _HELD_OUT
        if cut == len(sentences):
            return 1.0
        with tempfile.TemporaryDirectory(prefix="stream-tagger-") as folder:
            kept = _written(os.path.join(folder, "kept.conllu"), sentences[:cut])
            held = _written(os.path.join(folder, "held.conllu"), sentences[cut:])
            twin = build_model([kept], options.replace(weight=()), show_progress, labels=labels)
            return calibrate(_model(twin), options.replace(dev=(held,)))
    except OSError as error:
        raise StreamTaggerError(f"cannot write to the temporary folder: {reason(error)}") from error


def _sentences(path: str) -> list[bytes]:
    with open(path, "rb") as file:
        return file.read().replace(b"\r\n", b"\n").strip().split(b"\n\n")


def _written(path: str, sentences: list[bytes]) -> str:
    with open(path, "wb") as file:
        file.writelines(sentence + b"\n\n" for sentence in sentences)
    return path
