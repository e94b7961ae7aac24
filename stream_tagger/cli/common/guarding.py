"""Puts every command behind the guard: nothing is written, the log included, before it passes."""

from collections.abc import Sequence
from dataclasses import replace
from types import ModuleType

from ...storage.guard import Files, refuse_losses
from ...storage.pipes import kept_pipes
from . import messages
from .arguments import Arguments


def files_of(command: ModuleType, arguments: Arguments, also_read: Sequence[str] = ()) -> Files:
    """Each command's `files` says what it reads and writes; this adds what all of them take."""
    files: Files = command.files(arguments)
    read = [*files.read, getattr(arguments, "files_from", None), *also_read]
    return replace(files, read=read, log=arguments.log_file)


def run_guarded(command: ModuleType, arguments: Arguments, also_read: Sequence[str] = ()) -> int:
    messages.set_verbosity(arguments)
    files = files_of(command, arguments, also_read)
    refuse_losses(files)
    messages.open_log_file(arguments)
    with kept_pipes(files.reread):
        return int(command.run(arguments))
