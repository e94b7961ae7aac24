"""Sends the package's log to standard error and to --log-file."""

import logging
import os
import sys
from argparse import Namespace
from typing import Any

from ..._errors import StreamTaggerError, reason
from ..._escaping import safe_message
from ..._log import log
from ...storage.locations import as_local


class _Formatter(logging.Formatter):
    def formatException(self, details: Any) -> str:
        return "\n".join(map(safe_message, super().formatException(details).split("\n")))


class _Terminal(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if sys.stderr is None or getattr(record, "file_only", False):
            return
        kind = record.levelname.lower()
        is_marked = record.levelno > logging.INFO and not getattr(record, "continues", False)
        prefix = f"stream-tag: {kind}: " if is_marked else ""
        try:  # sys.stderr is looked up each time, since a progress bar stands in for it
            sys.stderr.write(f"{prefix}{self.format(record)}\n")
            sys.stderr.flush()
        except OSError:
            pass  # losing its terminal must not end a job


class _LogFile(logging.FileHandler):
    """Losing the log does not end a job, but is said once."""

    _has_failed = False

    def handleError(self, record: logging.LogRecord) -> None:
        error = sys.exception()
        if not self._has_failed:
            self._has_failed = True
            cause = reason(error) if isinstance(error, OSError) else error
            log.warning("%s: cannot write the log: %s; going on", self.baseFilename, cause)


_terminal = _Terminal()
_terminal.setFormatter(_Formatter())


def start() -> None:
    log.handlers[:], log.propagate = [_terminal], False
    log.setLevel(logging.INFO)
    _terminal.setLevel(logging.INFO)


def set_verbosity(arguments: Namespace) -> None:
    if arguments.quiet:
        _terminal.setLevel(logging.WARNING)
    if arguments.verbose:
        log.setLevel(logging.DEBUG)
        _terminal.setLevel(logging.DEBUG)


def open_log_file(arguments: Namespace) -> None:
    if not arguments.log_file:
        return
    path = as_local(arguments.log_file)
    if any(getattr(old, "baseFilename", None) == os.path.abspath(path) for old in log.handlers):
        return
    try:
        os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
        handler = _LogFile(path, encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        raise StreamTaggerError(f"{path}: cannot write the log: {reason(error)}") from error
    handler.setFormatter(_Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
    log.addHandler(handler)


def report(error: Exception, message: str, with_traceback: bool = True) -> None:
    """With the error's notes, which say the way out, and so are shown even with --quiet."""
    log.error("%s", message, exc_info=verbose() and with_traceback)
    for line in "\n".join(getattr(error, "__notes__", ())).splitlines():
        log.error("%s", line, extra={"continues": True})


def verbose() -> bool:
    return _terminal.level == logging.DEBUG


def quiet() -> bool:
    return _terminal.level > logging.INFO
