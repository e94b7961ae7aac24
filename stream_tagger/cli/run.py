"""stream-tag run"""

import logging
import os
import tomllib
from typing import Any

from .._errors import StreamTaggerError, UsageError, reason, suggestion
from ..pipeline.options import Options
from . import messages
from .arguments import Arguments, Parser, options_from
from .main import command_module

_STEPS = ("tag", "train", "eval", "merge", "report")
_OVERRIDES = ("force", "dry_run", "workers", "task_index", "task_count", "scheduler")
log = logging.getLogger("stream_tagger")


def parser() -> Parser:
    parser = Parser(
        "run",
        "[options] JOB.toml",
        "Runs the steps of a job file in order, until one fails. Its keys are the command line's\n"
        "options, and its paths are relative to the file. Options given here override the file's.",
        "stream-tag run jobs/nightly.toml\nstream-tag run jobs/nightly.toml --dry-run",
    )
    parser.add_argument("job", metavar="JOB.toml")
    parser.add_options(Options, _OVERRIDES)
    return parser


def run(arguments: Arguments) -> int:
    overrides = {
        name: value for name in _OVERRIDES if (value := getattr(arguments, name)) is not None
    }
    try:
        steps = _steps(_read(arguments.job), overrides)
    except UsageError as error:
        raise UsageError(f"{arguments.job}: {error}") from error
    os.chdir(os.path.dirname(arguments.job) or ".")
    for number, (command, step) in enumerate(steps, 1):
        messages.configure(step)
        if len(steps) > 1:
            log.info("Step %d of %d: %s", number, len(steps), command)
        missing = command == "tag" and any(
            step.model == earlier.output for kind, earlier in steps[:number] if kind == "train"
        )
        if arguments.dry_run and (command != "tag" or (missing and not os.path.exists(step.model))):
            print(f"{command:<6} {' '.join(step.inputs)}")
        elif status := command_module(command).run(step):
            return int(status)
    return 0


def _read(path: str) -> dict[str, Any]:
    try:
        with open(path, "rb") as file:
            return tomllib.loads(file.read().decode("utf-8-sig"))
    except OSError as error:
        raise StreamTaggerError(f"{path}: cannot read: {reason(error)}") from error
    except ValueError as error:
        raise UsageError(f"not valid TOML: {error}") from error


def _steps(shared: dict[str, Any], overrides: dict[str, Any]) -> list[tuple[str, Arguments]]:
    """Every step is checked before any runs. A key outside the steps serves each that takes it."""
    tables = shared.pop("step", [{}])
    if not (
        tables and isinstance(tables, list) and all(isinstance(table, dict) for table in tables)
    ):
        raise UsageError("each step is a table headed [[step]]")
    steps, offered = [], {"step"}
    for number, table in enumerate(tables, 1):
        try:
            command = table.get("command", shared.get("command", "tag"))
            if command not in _STEPS:
                raise UsageError(f"the command must be one of {', '.join(_STEPS)}, not {command!r}")
            step_parser: Parser = command_module(command).parser()
            keys = {name[2:] for name in step_parser.flags() if name.startswith("--")} - {"help"}
            keys |= {"command", "inputs"}
            offered |= keys
            _refuse_others(table, keys)
            if len(tables) == 1:
                _refuse_others(shared, offered)
            given = [*shared.items(), *table.items(), *overrides.items()]
            values = {key.replace("_", "-"): value for key, value in given}
            steps.append(
                (
                    command,
                    _parsed(
                        command, step_parser, {key: values[key] for key in values if key in keys}
                    ),
                )
            )
        except UsageError as error:
            raise UsageError(f"step {number}: " * (len(tables) > 1) + str(error)) from error
    _refuse_others(shared, offered)
    return steps


def _refuse_others(table: dict[str, Any], keys: set[str]) -> None:
    for key in table:
        if key.replace("_", "-") not in keys:
            raise UsageError(f"there is no key {key}{suggestion(key, sorted(keys))}")


def _parsed(command: str, step_parser: Parser, values: dict[str, Any]) -> Arguments:
    words, inputs = [], []
    if "inputs" not in values and "files-from" not in values:
        raise UsageError('say what to read, as in inputs = ["in/"]')
    if command == "tag" and "output" not in values:
        raise UsageError('say where to write, as in output = "out/"')
    for key, value in values.items():
        for item in value if isinstance(value, list) else [value]:
            action = step_parser.flags().get(f"--{key}")
            if isinstance(item, dict | list) or isinstance(item, bool) != (
                action is not None and action.nargs == 0
            ):
                raise UsageError(f"{key} cannot be {item!r}")
            if key == "inputs":
                inputs.append(os.path.expanduser(str(item)))
            elif key != "command" and item is not False:
                words.append(
                    f"--{key}" if item is True else f"--{key}={os.path.expanduser(str(item))}"
                )
    step = step_parser.parse([*words, "--", *inputs])
    if command == "train":
        command_module(command).training_options(step)
    else:
        options_from(step, Options)
    return step
