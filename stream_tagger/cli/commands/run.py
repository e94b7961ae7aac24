"""stream-tag run"""

import os
from contextlib import chdir
from dataclasses import replace

from ..._escaping import visible
from ..._log import log
from ...model.mapped import Model
from ...pipeline.common.lexicons import read_lexicon
from ...pipeline.common.options import JobOptions
from ...stats.statistics import read_statistics
from ...stats.tagmap import TagMap
from ...storage.guard import Files, refuse_losses
from ...storage.locations import absolute, canonical
from ...storage.shards import find_shards, list_shards, printable
from ..common import messages
from ..common.arguments import Arguments, Parser, options_from
from ..common.guarding import files_of, run_guarded
from ..common.job_file import Step, blaming, read_steps
from ..main import command_module

_OVERRIDES = (
    "force",
    "dry_run",
    "accept",
    "workers",
    "task_index",
    "task_count",
    "scheduler",
)


def parser() -> Parser:
    parser = Parser(
        "run",
        "[options] JOB.toml",
        "Runs the steps of a job file in order, until one fails. Its keys are the command line's\n"
        "options, and its paths are relative to the file. Options given here override the file's.",
        "stream-tag run jobs/nightly.toml\nstream-tag run jobs/nightly.toml --dry-run",
    )
    parser.add_argument("job", metavar="JOB.toml")
    parser.add_options(JobOptions, _OVERRIDES)
    return parser


def files(arguments: Arguments) -> Files:
    """Also guards each step's files, since a log serves every step from its own on."""
    overrides = {
        name: value for name in _OVERRIDES if (value := getattr(arguments, name)) is not None
    }
    arguments.steps = steps = read_steps(arguments.job, overrides)
    job = os.path.abspath(arguments.job)
    logs: list[str | None] = [absolute(arguments.log_file)] if arguments.log_file else []
    with chdir(os.path.dirname(job)):
        found = []
        for step in steps:
            with blaming(step.place):
                found.append(files_of(command_module(step.command), step.arguments, [job]))
        logs += [files.log for files in found if files.log]
        for step, files in zip(steps, found, strict=True):
            with blaming(step.place):
                for log_file in dict.fromkeys(logs or [None]):
                    refuse_losses(replace(files, log=log_file))
                _spare_other_steps(files, [other for other in found if other is not files])
        reread = [path if path == "-" else absolute(path) for each in found for path in each.reread]
    return Files(read=[job], reread=reread)


def _spare_other_steps(files: Files, others: list[Files]) -> None:
    """Their shards and outputs. A model or statistics that they read may be meant to change."""
    for other in others if any(files.written) else ():
        refuse_losses(replace(other, read=(), written=files.written, log=None, to_stdout=False))


def run(arguments: Arguments) -> int:
    steps: list[Step] = arguments.steps
    job = os.path.abspath(arguments.job)
    os.chdir(os.path.dirname(job))
    _start_messages(steps[0])
    for number, step in enumerate(steps):
        with blaming(step.place):
            _check(step, steps[:number])
    for number, step in enumerate(steps):
        _start_messages(step)
        if len(steps) > 1:
            log.info("Step %d of %d: %s", number + 1, len(steps), step.command)
        if status := _run_step(step, steps[:number], job):
            return status
    return 0


def _start_messages(step: Step) -> None:
    messages.set_verbosity(step.arguments)
    messages.open_log_file(step.arguments)


def _run_step(step: Step, earlier: list[Step], job: str) -> int:
    command = command_module(step.command)
    if step.dry_run and not _can_be_planned(step, earlier):
        print(visible(f"{step.command:<6} {' '.join(map(printable, step.arguments.inputs))}"))
        return 0
    if earlier:  # they may have changed its files since `files` listed and guarded them
        return run_guarded(command, step.arguments, [job])
    return int(command.run(step.arguments))


def _check(step: Step, earlier: list[Step]) -> None:
    """The options, and the files that they name. The inputs may come and go until its turn."""
    command, model = command_module(step.command), None
    if step.command == "train":
        training = command.training_options(step.arguments)
        TagMap(training.tag_map)
        tables = replace(training, tag_map=None).files()
        find_shards(path for path in tables if not _is_made(path, earlier))
    elif step.command in ("tag", "eval"):
        options = options_from(step.arguments, JobOptions)
        TagMap(options.tag_map, options.ignore_tags)
        if not _is_made(options.model, earlier):
            model = Model.load(options.model)
        if options.lexicon:
            read_lexicon(options.lexicon, model)
    elif (compare := getattr(step.arguments, "compare", None)) and not _is_made(compare, earlier):
        read_statistics(command.statistics_path(compare))
    if step.command == "tag":
        command.check(step.arguments, model)
    else:
        command.check(step.arguments)


def _is_made(path: str, steps: list[Step]) -> bool:
    keys = "output", "output_file", "stats"
    outputs = (getattr(step.arguments, key, None) for step in steps for key in keys)
    return any(f"{canonical(path)}/".startswith(f"{canonical(o)}/") for o in outputs if o)


def _can_be_planned(step: Step, earlier: list[Step]) -> bool:
    """Only a job with a folder has a plan, and only if a dry run has left out nothing it needs."""
    if step.command != "tag" or step.arguments.output_file:
        return False
    needed = [*step.arguments.inputs, *filter(None, [step.arguments.model])]
    return not any(_is_made(path, earlier) and list_shards([path]).error for path in needed)
