"""Has a recipe's teacher label text, as `train --teacher` does, and adjusts the labels."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from bound_forms import spare_bound_forms
from recipes import Teaching
from verb_swaps import swapped

from stream_tagger.cli.commands.train import training_display
from stream_tagger.model.tagsets import ALL_LAYERS, TAG_LAYERS, split_joint
from stream_tagger.training.common.options import TrainingOptions
from stream_tagger.training.corpus.data import Array, Sentences
from stream_tagger.training.corpus.labels import Labels
from stream_tagger.training.trainer import take_lesson


def labels_for(
    teaching: Teaching, treebanks: list[Path], untagged: Path, column: str, **options: object
) -> Labels:
    """A teacher learns every layer, so one serves all the models of its language."""
    settings = TrainingOptions.from_keywords(
        {
            "column": ALL_LAYERS,
            "teacher": teaching.encoder,
            "teacher_tokens": teaching.tokens,
            "teacher_epochs": teaching.epochs,
            "teacher_weight": teaching.weight,
            "untagged": untagged,
            **options,
        }
    )
    with training_display(settings) as display:
        labels = take_lesson(list(map(str, treebanks)), settings, display.show).labels
    labels = _without(labels, spare_bound_forms(labels, treebanks, untagged))
    return in_column(adjusted(labels, teaching), column)


def adjusted(labels: Labels, teaching: Teaching) -> Labels:
    labels = _settled(labels, teaching.settled)
    names = (Path(source).name.partition(".")[0] for source in labels.sources)
    weights = np.array([teaching.weights.get(name, teaching.weight) for name in names])
    labels = replace(labels, sentences=replace(labels.sentences, weights=weights))
    if not teaching.swap_weight:
        return labels
    swaps = swapped(labels, teaching.swap_weight)
    return replace(
        swaps,
        sentences=Sentences.join([labels.sentences, swaps.sentences]),
        sources=[*labels.sources, *swaps.sources],
    )


def _settled(labels: Labels, settled: dict[str, str]) -> Labels:
    """Without the sentences that give one of these words another tag.

    Where its treebanks disagree, a teacher wavers between them, and so would its student.
    """
    is_unwanted = np.zeros(len(labels.sentences.words), bool)
    for value in set(settled.values()):
        is_listed = np.array([settled.get(word.decode().lower()) == value for word in labels.words])
        lacks_it = np.array([value not in split_joint(tag) for tag in labels.tags])
        is_unwanted |= is_listed[labels.sentences.words] & lacks_it[labels.sentences.tags]
    return _without(labels, is_unwanted)


def _without(labels: Labels, is_unwanted: Array) -> Labels:
    """A token takes its sentence with it."""
    is_kept = ~np.logical_or.reduceat(is_unwanted, labels.sentences.bounds[:-1])
    sources = np.array(labels.sources, object)[is_kept].tolist()
    return replace(labels, sentences=labels.sentences.where(is_kept), sources=sources)


def in_column(labels: Labels, column: str) -> Labels:
    if column == ALL_LAYERS:
        return labels
    return replace(labels, tags=[split_joint(tag)[TAG_LAYERS.index(column)] for tag in labels.tags])
