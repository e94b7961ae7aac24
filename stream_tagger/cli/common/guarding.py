"""Puts every command behind the guard: nothing is written, the log included, before it passes."""

from collections.abc import Sequence

from ...storage.guard import Files, refuse_losses
from ...storage.pipes import kept_pipes
from . import messages
from .command import Command


def files_of(command: Command, also_read: Sequence[str] = ()) -> Files:
    """Each command's `files` says what it reads and writes; this adds what all of them take."""
    files = command.files()
    read = [*files.read, command.inputs.list_file, *also_read]
    return files._replace(read=read, log=command.arguments.log_file)


def run_guarded(command: Command, also_read: Sequence[str] = ()) -> int:
    messages.set_verbosity(command.arguments)
    files = files_of(command, also_read)
    refuse_losses(files)
    messages.open_log_file(command.arguments)
    with kept_pipes(files.reread):
        return command.run()
