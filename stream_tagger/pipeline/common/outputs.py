"""Says what a job will write, and refuses what its folder or its formats cannot take."""

import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..._errors import InputError, UsageError
from ..._options import flag
from ...formats.common.base import (
    CONFIDENCE,
    MODEL,
    PARAGRAPHS,
    PATHS,
    WHOLE_TOKENS,
    FileFields,
    Format,
)
from ...formats.registry import DEFAULT_FORMAT, FORMATS, declared_format, output_name, usual_output
from ...formats.stream import ShardStream
from ...model.model_set import Models
from ...model.tagsets import TAGS
from ...storage.compression import level_problem, split_suffix
from ...storage.guard import Files
from ...storage.locations import DESCRIPTORS, as_local
from ...storage.shards import Shard, list_shards
from .layers import asked_layers, layers_on_offer, written_layers
from .options import JobOptions

_NEED_A_FOLDER = {"scheduler", "task_count", "max_tag_shift", "dry_run"}
_MUST_BE_WRITTEN = {
    PATHS: "--nbest",
    CONFIDENCE: "--confidence",
    MODEL: "--models",
    PARAGRAPHS: "--paragraphs",
    WHOLE_TOKENS: "--whole-tokens",
}


class Target(NamedTuple):
    """A shard and its output, which must be known before it is opened: so by its name alone."""

    shard: Shard
    format: Format
    name: str  # in an output folder
    file_fields: FileFields | None = None  # once the table of --metadata has been read


def output_format_for(input_format: Format, options: JobOptions) -> Format:
    return FORMATS[options.output_format] if options.output_format else usual_output(input_format)


def target_of(shard: Shard, options: JobOptions) -> Target:
    named = declared_format(shard.name, options) or DEFAULT_FORMAT
    wanted = output_format_for(named, options)
    new_format = None if wanted is usual_output(named) and not named.default_output else wanted
    return Target(shard, wanted, output_name(shard.name, new_format, codec_for(wanted, options)))


def targets_of(shards: Sequence[Shard], options: JobOptions) -> list[Target]:
    """The table of --metadata may well lie among the files that it is about."""
    table = list_shards([options.metadata]).shards if options.metadata else []
    places = {shard.identity or shard.location for shard in table}
    inputs = (shard for shard in shards if (shard.identity or shard.location) not in places)
    return [target_of(shard, options) for shard in inputs]


def shards_of(targets: Sequence[Target]) -> list[Shard]:
    return [target.shard for target in targets]


def codec_for(format: Format, options: JobOptions) -> str | None:
    """None if nothing says which."""
    return "none" if format.compresses_itself else options.compression


def files_of(targets: Sequence[Target], output: str | None, options: JobOptions) -> Files:
    outputs = [target.name for target in targets] if output else []
    read = options.files()
    return Files(shards_of(targets), read, [options.stats], output or None, outputs, reread=read)


def check_folder(output: str | None, options: JobOptions) -> None:
    """None is standard output, or no output at all."""
    if output is None:
        for name in sorted(options.changed().keys() & _NEED_A_FOLDER):
            raise UsageError(f"{flag(name)} needs an output folder")
    elif not output or (os.path.exists(as_local(output)) and not os.path.isdir(as_local(output))):
        raise UsageError(
            f"{output!r} is not a folder; the last argument says where the output goes"
        )


def check_stream(format: Format, options: JobOptions, is_shared: bool) -> None:
    """Of standard output."""
    if os.isatty(1) and (format.is_binary or options.compression not in (None, "none")):
        raise UsageError("this output is binary; send it to a file or a pipe, not to the terminal")
    if is_shared and format.is_one_piece:
        raise UsageError(f"{format.name} files cannot follow each other; name an output folder")


def check_formats(targets: Sequence[Target], model: Models | None, options: JobOptions) -> None:
    """The model is None where it has yet to be trained."""
    by_format = defaultdict(list)
    for target in targets:
        if options.models and not _is_named_for_records(target.shard, options):
            _refuse_plain_text(target.shard, options)
        else:
            by_format[target.format.name].append(target.shard)
    if options.output_format:
        check_format(FORMATS[options.output_format], model, options)
        return
    for name, shards in by_format.items():
        has_problem = _problem(format := FORMATS[name], model, options) is not None
        if not (has_problem and _may_be_others(shards, format, options)):
            check_format(format, model, options)


def _is_named_for_records(shard: Shard, options: JobOptions) -> bool:
    return (declared_format(shard.name, options) or DEFAULT_FORMAT).has_records


def _refuse_plain_text(shard: Shard, options: JobOptions) -> None:
    if (format := _format_by_content(shard, options)) and (problem := records_problem(format)):
        raise UsageError(f"{shard.label}: {problem}")


def records_problem(format: Format) -> str | None:
    if format.has_records:
        return None
    return (
        f"--models takes records, as in JSON Lines, Parquet or a table, and this is read as "
        f"{format.name}; for that, choose one --model"
    )


def _format_by_content(shard: Shard, options: JobOptions) -> Format | None:
    """None for a pipe, which is judged when it is read, and for what cannot be read."""
    if shard.stamp and not shard.path.startswith(DESCRIPTORS):
        with suppress(InputError), ShardStream(shard, options) as stream:
            return stream.format
    return None


def _may_be_others(shards: list[Shard], format: Format, options: JobOptions) -> bool:
    """Whether their content may give them all another output."""
    for shard in shards:
        if declared_format(shard.name, options):
            return False
        if (found := _format_by_content(shard, options)) and usual_output(found) is format:
            return False
    return True


def check_format(format: Format, model: Models | None, options: JobOptions) -> None:
    format.check_options(options)
    if problem := _problem(format, model, options):
        *others, last = (
            other.name
            for other in FORMATS.values()
            if other.is_output and not _problem(other, model, options)
        )
        raise UsageError(f"{problem} choose --output-format {', '.join(others)} or {last}")


def _problem(format: Format, model: Models | None, options: JobOptions) -> str | None:
    """The start of a message, which the advice to choose another format ends."""
    for field, option in _MUST_BE_WRITTEN.items():
        if field in options.extra_fields - format.fields:
            return f"the {format.name} format has no room for {option};"
    if model is None:
        return None
    if set(asked_layers(model, options)) - {TAGS, *format.fields}:
        return f"the {format.name} format has no room for --fields {options.fields};"
    offered, written = layers_on_offer(model, options), written_layers(model, options, format)
    layers = (layer for layer in model.tag_layers if offered[layer] in written)
    for tag in (value for layer in layers for value in model.values_of(layer)):
        if problem := format.tag_problem(tag, options):
            return f"the model's tag {tag} {problem}, or"
    return None


def check_level(targets: Sequence[Target], options: JobOptions) -> None:
    """Against the compression that the shards' names promise."""
    if options.level is not None and not options.compression:
        around = (target.shard for target in targets if not target.format.compresses_itself)
        for codec in sorted({split_suffix(shard.name)[1] for shard in around}):
            if problem := level_problem(codec, options.level):
                raise UsageError(problem)
