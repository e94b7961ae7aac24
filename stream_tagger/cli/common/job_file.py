"""Reads a job file into steps, each with the command that its command line would give."""

import os
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..._errors import StreamTaggerError, UsageError, reason, suggestion
from .arguments import Parser
from .command import Command, command_of, parser_of

_STEPS = ("tag", "count", "install", "train", "eval", "merge", "report")


@dataclass(frozen=True)
class Step:
    name: str
    command: Command
    dry_run: bool
    place: str  # in the job file, for messages


@contextmanager
def blaming(place: str) -> Iterator[None]:
    try:
        yield
    except StreamTaggerError as error:
        kind = UsageError if isinstance(error, UsageError) else StreamTaggerError
        raise kind(f"{place}: {error}") from error


def read_steps(path: str, overrides: dict[str, Any]) -> list[Step]:
    """A key outside the steps serves each step that takes it."""
    with blaming(path):
        shared = _read(path)
        tables = shared.pop("step", [{}])
        is_list = isinstance(tables, list) and all(isinstance(table, dict) for table in tables)
        if not (tables and is_list):
            raise UsageError("each step is a table headed [[step]]")
    steps, offered = [], {"step"}
    for number, table in enumerate(tables, 1):
        place = f"{path}: step {number}" if len(tables) > 1 else path
        with blaming(place):
            command = table.get("command", shared.get("command", "tag"))
            if command not in _STEPS:
                raise UsageError(f"the command must be one of {', '.join(_STEPS)}, not {command!r}")
            step_parser = parser_of(command)
            flags = {name[2:] for name in step_parser.flags() if name.startswith("--")}
            keys = (flags - {"help", "help-all", "version"}) | {"command", "inputs"}
            offered |= keys | {"dry-run"}
            _refuse_others(table, keys | {"dry-run"})
            if len(tables) == 1:
                _refuse_others(shared, offered)
            given = [*shared.items(), *table.items(), *overrides.items()]
            values = {key.replace("_", "-"): value for key, value in given}
            if not isinstance(dry_run := values.get("dry-run", False), bool):
                raise UsageError(f"dry-run cannot be {dry_run!r}")
            own = {key: value for key, value in values.items() if key in keys}
            steps.append(Step(command, _parsed(command, step_parser, own), dry_run, place))
    with blaming(path):
        _refuse_others(shared, offered)
    return steps


def _read(path: str) -> dict[str, Any]:
    try:
        with open(path, "rb") as file:
            return tomllib.loads(file.read().decode("utf-8-sig"))
    except OSError as error:
        raise StreamTaggerError(f"cannot read: {reason(error)}") from error
    except ValueError as error:
        raise UsageError(f"not valid TOML: {error}") from error


def _refuse_others(table: dict[str, Any], keys: set[str]) -> None:
    for key in table:
        if key.replace("_", "-") not in keys:
            raise UsageError(f"there is no key {key}{suggestion(key, sorted(keys))}")


def _parsed(command: str, step_parser: Parser, values: dict[str, Any]) -> Command:
    words, inputs = [], []
    if "inputs" not in values and "files-from" not in values:
        raise UsageError('say what to read, as in inputs = ["in/"]')
    if command == "tag" and not values.keys() & {"output", "output-file"}:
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
    step = command_of(command, step_parser.parse([*words, "--", *inputs]))
    step.check_options()
    return step
