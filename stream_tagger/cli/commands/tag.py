"""stream-tag [tag]"""

import os
from collections import Counter
from functools import cached_property
from typing import NamedTuple

from ..._errors import UsageError, import_extra
from ..._escaping import visible
from ..._log import log
from ..._version import __version__
from ...formats.registry import looks_like_a_file
from ...model.model_set import Models
from ...pipeline.common.options import JobOptions
from ...pipeline.common.outputs import (
    Target,
    check_folder,
    check_formats,
    check_level,
    files_of,
    shards_of,
    targets_of,
)
from ...pipeline.streaming import tag_to_stdout
from ...storage.guard import Files
from ...storage.locations import as_local
from ...storage.shards import Listing, list_shards, printable
from ..common import messages
from ..common.arguments import Arguments, Parser, options_from
from ..common.command import COMMANDS, Command, IsMade
from ..common.outcome import status_of, summarise
from ..common.progress import Display


def parser() -> Parser:
    commands = "\n".join(f"  {name:<11} {purpose}" for name, purpose in COMMANDS.items())
    parser = Parser(
        "",
        "[options] [INPUT... FOLDER | INPUT]\n       stream-tag COMMAND ...",
        "Tags text with parts of speech, features and lemmas. Several inputs go to the\n"
        "folder named last, and a job that is run again does only what is left.",
        """echo "Visitors can book a tour." | stream-tag
        stream-tag --workers 16 in/*.zst out/
        stream-tag --model en --split-sentences book.txt --output-file book.conllu""",
        main_options={
            "--model NAME_OR_PATH": "default: en-upos; en, cs, it and pt have every layer",
            "--models en,it": "for records in several languages; see --language-field",
            "--split-sentences": "the text is prose, and not a sentence a line",
            "--text-field NAME": "where JSON, CSV or Parquet has the text (default: text)",
            "--metadata TABLE": "a CSV with a row of fields for each input file",
            "--output-file PATH": "one file; its name gives format and compression",
            "--output-format NAME": "tagged, conllu, vertical, vrt, jsonl, parquet, ...",
            "--fields LAYERS": "which to write, of upos,xpos,feats,lemma,known",
            "--confidence": "give each tag's probability",
            "--on-error skip": "leave out bad lines, and go on",
            "--workers N": "default: the CPUs that this process may use",
        },
        ending=f"commands, each with its own --help:\n{commands}",
    )
    parser.add_inputs(
        "INPUT", "files, folders, quoted globs or URLs; - is standard input or output"
    )
    parser.add_argument("-o", "--output", metavar="FOLDER", help="instead of naming it last")
    parser.add_argument(
        "--output-file",
        metavar="PATH",
        help="one file for all inputs, whose name gives the format and compression",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    parser.add_options(JobOptions)
    return parser


class _Places(NamedTuple):
    """With neither a folder nor a file, it writes to standard output."""

    inputs: list[str]
    folder: str | None
    file: str | None


class TagCommand(Command):
    @cached_property
    def _options(self) -> JobOptions:
        return options_from(self.arguments, JobOptions)

    @cached_property
    def _places(self) -> _Places:
        return _places_in(self.arguments)

    @cached_property
    def _sources(self) -> list[str]:
        return self._places.inputs + self.inputs.listed(must_be_readable=False)

    @cached_property
    def _listing(self) -> Listing:
        """Kept, since listing a store is slow."""
        return list_shards(self._sources, self._places.folder)

    @cached_property
    def _targets(self) -> list[Target]:
        return targets_of(self._listing.shards, self._options)

    def files(self) -> Files:
        if self.arguments.version:
            return Files()
        options, (_, folder, file) = self._options, self._places
        found = files_of(self._targets, folder, options)
        return found._replace(
            written=[*found.written, file],
            sources=self._sources,
            to_stdout=folder is None and file is None,
        )

    def run(self) -> int:
        if self.arguments.version:
            print(f"stream-tagger {__version__}")
            return 0
        options, (named, folder, file) = self._options, self._places
        inputs = named + self.inputs.listed()
        shards = self._listing.complete()
        if not shards:
            log.warning("there are no files in %s", ", ".join(inputs[:3]) or self.inputs.list_file)
        model = options.load_model()
        if file is not None:
            return _to_file(self._targets, file, model, options)
        if folder is None:
            return _to_stdout(self._targets, model, options)
        if looks_like_a_file(folder):
            log.warning(
                "%s is a folder of outputs; to write one file of that name, use --output-file",
                printable(folder),
            )
        if options.dry_run:
            return _describe_plan(self._targets, folder, model, options)
        return _to_folder(self._targets, folder, model, options)

    def check_step(self, is_made: IsMade) -> None:
        from ...pipeline.single_file import options_for_file
        from ..common.step_checks import checked_model

        options, (_, folder, file), targets = self._options, self._places, self._targets
        model = checked_model(options, is_made)
        if file is not None:
            options = options.replace(dry_run=False)  # a job file's dry run only lists such a step
            if targets:
                options = options_for_file(targets, file, options)
                targets = targets_of(shards_of(targets), options)
        check_folder(folder, options)
        check_formats(targets, model, options)
        check_level(targets if folder else [], options)
        if options.scheduler:
            import_extra("distributed", "cluster")


def _to_folder(targets: list[Target], folder: str, model: Models, options: JobOptions) -> int:
    from ...pipeline.job import tag_to_folder  # which a pipe's first answer need not wait for

    with Display() as display:
        stats = tag_to_folder(targets, folder, model, options, display.job)
    summarise(stats, printable(folder))
    return status_of(stats)


def _to_file(targets: list[Target], path: str, model: Models, options: JobOptions) -> int:
    from ...pipeline.single_file import tag_to_file

    with Display() as display:
        stats = tag_to_file(targets, path, model, options, display.job)
    if not (status := status_of(stats)):
        summarise(stats, printable(path))
    return status


def _places_in(arguments: Arguments) -> _Places:
    inputs, folder = list(arguments.inputs), arguments.output
    if arguments.output_file is not None:
        if folder is not None:
            raise UsageError("-o names a folder, and --output-file a file; give one of them")
    elif folder is None and len(inputs) + bool(arguments.files_from) > 1:
        folder = inputs.pop()
        local = as_local(folder)
        if not os.path.isdir(local) and (os.path.lexists(local) or looks_like_a_file(folder)):
            raise UsageError(
                f"the last argument must be the output folder, but {folder} names a file; "
                "add a folder, as in: stream-tag a.zst b.zst out/; for one file use --output-file"
            )
    elif folder is None and inputs and os.path.isdir(inputs[0]):
        raise UsageError(f"name an output folder too, as in: stream-tag {inputs[0]} out/")
    if not inputs and not arguments.files_from:
        inputs = ["-"]
    file = arguments.output_file
    return _Places(inputs, None if folder == "-" else folder, None if file == "-" else file)


def _to_stdout(targets: list[Target], model: Models, options: JobOptions) -> int:
    to_terminal = os.isatty(1)
    if os.isatty(0) and [target.shard.path for target in targets] == ["-"]:
        log.info("Type a sentence a line; Ctrl-D ends. For everything else: stream-tag --help")
    with Display(bar_allowed=not to_terminal) as display:
        stats = tag_to_stdout(targets, model, options, display.job)
    is_shown = display.shown or messages.verbose()
    if is_shown or messages.has_log_file():
        summarise(stats, None, file_only=not is_shown)
    return status_of(stats)


def _describe_plan(targets: list[Target], folder: str, model: Models, options: JobOptions) -> int:
    from ...pipeline.job import plans_for

    actions = Counter[str]()
    for plan in plans_for(targets, folder, model, options):
        actions[plan.action] += 1
        target = printable(f"{folder.rstrip('/')}/{plan.name}")
        print(visible(f"{plan.action:<6} {plan.shard.label} -> {target} ({plan.why})"))
        for warning in plan.warnings:
            log.warning("a real run would say: %s", warning)
    planned = ", ".join(f"{action} {number:,}" for action, number in actions.items())
    log.info("Dry run: would %s.", planned or "do nothing")
    return 0
