"""Says how one shard is to be read and written, and refuses what a format cannot carry."""

from collections.abc import Sequence
from typing import NamedTuple

from .._errors import UsageError
from ..formats.registry import default_output, format_by_name, output_name
from ..model.mapped import Model
from ..storage.compression import level_problem, split_suffix
from ..storage.shards import Shard
from .options import JobOptions


class Recipe(NamedTuple):
    input_format: str
    encoding: str
    output_format: str | None  # None: count, and write nothing
    codec: str = "none"


def input_format_of(shard: Shard, options: JobOptions) -> str:
    return options.input_format or format_by_name(shard.name) or "text"


def output_format_of(shard: Shard, options: JobOptions) -> str:
    return options.output_format or default_output(input_format_of(shard, options))


def output_name_of(shard: Shard, options: JobOptions) -> str:
    wanted = output_format_of(shard, options)
    usual = default_output(input_format_of(shard, options))
    return output_name(shard.name, None if wanted == usual else wanted, options.compression)


def check_outputs(shards: Sequence[Shard], model: Model | None, options: JobOptions) -> None:
    """The model is None where it has yet to be trained."""
    if "tagged" not in {options.output_format, *(output_format_of(s, options) for s in shards)}:
        return
    way_out = "choose --output-format vertical, conllu, jsonl, msgpack or csts"
    if options.nbest or options.confidence:
        wanted = "--nbest" if options.nbest else "--confidence"
        raise UsageError(f"the tagged format has no room for {wanted}; {way_out}")
    for tag in model.tags if model else ():
        if options.separator in tag:
            raise UsageError(
                f"the model's tag {tag} holds the separator; give another --separator, or {way_out}"
            )


def check_level(shards: Sequence[Shard], options: JobOptions) -> None:
    """Against the compression that the shards' names promise."""
    if options.level is not None and not options.compression:
        for codec in sorted({split_suffix(shard.name)[1] for shard in shards}):
            if problem := level_problem(codec, options.level):
                raise UsageError(problem)
