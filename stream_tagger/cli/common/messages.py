"""Sends the package's log to standard error and to --log-file."""

import os
from argparse import Namespace
from typing import TYPE_CHECKING

from ..._errors import StreamTaggerError, reason
from ..._log import log, prepare_log
from ...storage.locations import as_local

if TYPE_CHECKING:
    from logging import Logger

_level = "INFO"  # of what standard error gets
_has_log_file = False


def start() -> None:
    global _level, _has_log_file
    _level, _has_log_file = "INFO", False
    prepare_log(_send_to_terminal)


def _send_to_terminal(logger: "Logger") -> None:
    from .handlers import Terminal

    logger.handlers[:], logger.propagate = [Terminal()], False
    logger.setLevel("INFO")


def set_verbosity(arguments: Namespace) -> None:
    global _level
    if arguments.verbose:
        _level = "DEBUG"
        log.setLevel(_level)
    elif arguments.quiet:
        _level = "WARNING"
    prepare_log(lambda logger: logger.handlers[0].setLevel(_level))


def open_log_file(arguments: Namespace) -> None:
    global _has_log_file
    if not arguments.log_file:
        return
    from .handlers import LogFile

    path = as_local(arguments.log_file)
    if any(getattr(old, "baseFilename", None) == os.path.abspath(path) for old in log.handlers):
        return
    try:
        os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
        handler = LogFile(path)
    except OSError as error:
        raise StreamTaggerError(f"{path}: cannot write the log: {reason(error)}") from error
    log.addHandler(handler)
    _has_log_file = True


def has_log_file() -> bool:
    return _has_log_file


def report(error: Exception, message: str, with_traceback: bool = True) -> None:
    """With the error's notes, which say the way out, and so are shown even with --quiet."""
    log.error("%s", message, exc_info=verbose() and with_traceback)
    for line in "\n".join(getattr(error, "__notes__", ())).splitlines():
        log.error("%s", line, extra={"continues": True})


def verbose() -> bool:
    return _level == "DEBUG"


def quiet() -> bool:
    return _level == "WARNING"
