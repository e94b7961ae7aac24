"""stream-tag run"""

import os
from contextlib import chdir
from functools import cached_property, partial

from ..._escaping import visible
from ..._log import log
from ...model import catalogue
from ...pipeline.common.options import JobOptions
from ...storage.guard import Files, refuse_losses
from ...storage.locations import absolute, canonical
from ...storage.shards import list_shards, printable
from ..common import messages
from ..common.arguments import Parser, options_from
from ..common.command import Command
from ..common.guarding import files_of, run_guarded
from ..common.job_file import Step, blaming, read_steps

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


class RunCommand(Command):
    @cached_property
    def _steps(self) -> list[Step]:
        catalogue.fix_installed_folder()  # the steps run in the job file's folder
        given = {name: getattr(self.arguments, name) for name in _OVERRIDES}
        overrides = {name: value for name, value in given.items() if value is not None}
        return read_steps(self.arguments.job, overrides)

    def files(self) -> Files:
        """Also guards each step's files, since a log serves every step from its own on."""
        steps, job = self._steps, os.path.abspath(self.arguments.job)
        own_log = self.arguments.log_file
        logs: list[str | None] = [absolute(own_log)] if own_log else []
        with chdir(os.path.dirname(job)):
            found = []
            for step in steps:
                with blaming(step.place):
                    found.append(files_of(step.command, [job]))
            logs += [files.log for files in found if files.log]
            for step, files in zip(steps, found, strict=True):
                with blaming(step.place):
                    for log_file in dict.fromkeys(logs or [None]):
                        refuse_losses(files._replace(log=log_file))
                    _spare_other_steps(files, [other for other in found if other is not files])
            paths = [path for each in found for path in each.reread]
            reread = [path if path == "-" else absolute(path) for path in paths]
        return Files(read=[job], reread=reread)

    def run(self) -> int:
        steps, job = self._steps, os.path.abspath(self.arguments.job)
        os.chdir(os.path.dirname(job))
        _start_messages(steps[0])
        for number, step in enumerate(steps):
            with blaming(step.place):
                step.command.check_step(partial(_is_made, steps=steps[:number]))
        for number, step in enumerate(steps):
            _start_messages(step)
            if len(steps) > 1:
                log.info("Step %d of %d: %s", number + 1, len(steps), step.name)
            if status := _run_step(step, steps[:number], job):
                return status
        return 0


def _spare_other_steps(files: Files, others: list[Files]) -> None:
    """Their shards and outputs. A model or statistics that they read may be meant to change."""
    for other in others if any(files.written) else ():
        refuse_losses(other._replace(read=(), written=files.written, log=None, to_stdout=False))


def _start_messages(step: Step) -> None:
    messages.set_verbosity(step.command.arguments)
    messages.open_log_file(step.command.arguments)


def _run_step(step: Step, earlier: list[Step], job: str) -> int:
    if step.dry_run and not _can_be_planned(step, earlier):
        print(visible(f"{step.name:<6} {' '.join(map(printable, step.command.inputs.named))}"))
        return 0
    if earlier:  # they may have changed its files since `files` listed and guarded them
        return run_guarded(step.command.afresh(), [job])
    return step.command.run()


def _is_made(path: str, steps: list[Step]) -> bool:
    keys = "output", "output_file", "stats"
    outputs = [getattr(step.command.arguments, key, None) for step in steps for key in keys]
    outputs += [path for step in steps for path in step.command.models_made()]
    return any(f"{canonical(path)}/".startswith(f"{canonical(o)}/") for o in outputs if o)


def _can_be_planned(step: Step, earlier: list[Step]) -> bool:
    """Only a job with a folder has a plan, and only if a dry run has left out nothing it needs."""
    arguments = step.command.arguments
    if step.name != "tag" or arguments.output_file:
        return False
    needed = [*arguments.inputs, *options_from(arguments, JobOptions).model_files()]
    return not any(_is_made(path, earlier) and list_shards([path]).error for path in needed)
