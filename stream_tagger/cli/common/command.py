"""What a command provides, and the list of commands. Each is imported only when it runs."""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Self

from ...pipeline.common.options import JobOptions
from ...storage.guard import Files
from .arguments import Arguments, Parser, options_from
from .inputs import Inputs

COMMANDS = {
    "tag": "tag files, or standard input (the default)",
    "count": "make a frequency list of words, lemmas or tags",
    "install": "get the model for a language",
    "train": "make a model from annotated files",
    "eval": "measure a model, or another tagger's output, against gold tags",
    "models": "list the models here, and those to install",
    "info": "describe a model",
    "run": "run a job file",
    "merge": "combine the statistics of several tasks or jobs",
    "report": "turn statistics into an HTML page",
    "experiment": "splits, cross-validation, learning curves, domains and sweeps",
    "serve": "try models in a browser",
    "translate": "gloss Italian in English, word by word",
}
IsMade = Callable[[str], bool]  # whether an earlier step of a job file is to write this path


class Command:
    """One run of a command. Its module in commands/ has this and a `parser`."""

    def __init__(self, arguments: Arguments, inputs: Inputs | None = None) -> None:
        self.arguments = arguments
        self.inputs = inputs or Inputs(arguments)

    def afresh(self) -> Self:
        """The same, for when its files may have changed since it looked at them."""
        return type(self)(self.arguments, self.inputs)

    def files(self) -> Files:
        """All that it reads and writes, for the guard."""
        raise NotImplementedError

    def run(self) -> int:
        raise NotImplementedError

    def models_made(self) -> list[str]:
        """The paths of any that it stores under names of its own choice."""
        return []

    def check_options(self) -> None:
        """Of a job file's step, as it is read."""
        options_from(self.arguments, JobOptions)

    def check_step(self, is_made: IsMade) -> None:
        """Refuse before a job file's first step what `run` would. The inputs may come and go."""
        raise NotImplementedError


def parser_of(name: str) -> Parser:
    parser: Parser = _module(name).parser()
    return parser


def command_of(name: str, arguments: Arguments) -> Command:
    command: Command = getattr(_module(name), f"{name.capitalize()}Command")(arguments)
    return command


def _module(name: str) -> ModuleType:
    return import_module(f"..commands.{name}", __package__)
