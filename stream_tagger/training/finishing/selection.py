"""Scores a model in training on development data, through the same path that will run it."""

from collections.abc import Callable

from ..._errors import StreamTaggerError
from ...formats.registry import ReadingOptions
from ...pipeline.common.options import JobOptions
from ...pipeline.streaming import evaluate
from ...storage.shards import find_shards
from ..common.options import TrainingOptions
from .assembly import Assembler, Draft


def evaluation_options(training: TrainingOptions, **others: object) -> JobOptions:
    """Read gold data as the training data was read."""
    shared = {name: getattr(training, name) for name in (*ReadingOptions.specs(), "tag_map")}
    return JobOptions.from_keywords({**shared, "workers": 1, **others})


def dev_scorer(assembler: Assembler, options: TrainingOptions) -> Callable[[Draft], float]:
    """Span F1 for BIO tags, and accuracy for any others: of all tags, if there are layers."""
    shards = find_shards(options.dev)

    def score(draft: Draft) -> float:
        stats = evaluate(shards, assembler.model(draft), evaluation_options(options))
        if stats["failed"]:
            raise StreamTaggerError(stats["failed"][0]["error"])
        if layers := stats["layers"]:
            return layers["all_tags" if "all_tags" in layers else "lemma"]["accuracy"]
        if stats["accuracy"] is None:
            raise StreamTaggerError(
                f"{', '.join(options.dev[:3])}: --dev has no gold tags to score against; "
                "check --column, --tag-column and --input-format"
            )
        return stats["spans"]["f1"] if stats["spans"] else stats["accuracy"]

    return score
