"""Sends the package's log to standard error and to --log-file."""

import logging
import sys
from argparse import Namespace

from .._errors import StreamTaggerError, reason

_log = logging.getLogger("stream_tagger")


class _Terminal(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if sys.stderr is None or getattr(record, "file_only", False):
            return
        kind = record.levelname.lower()
        prefix = f"stream-tag: {kind}: " if record.levelno > logging.INFO else ""
        try:  # sys.stderr is looked up each time, since a progress bar stands in for it
            sys.stderr.write(f"{prefix}{self.format(record)}\n")
            sys.stderr.flush()
        except OSError:
            pass  # losing its terminal must not end a job


_terminal = _Terminal()


def start() -> None:
    _log.handlers[:], _log.propagate = [_terminal], False
    _log.setLevel(logging.INFO)
    _terminal.setLevel(logging.INFO)


def configure(arguments: Namespace) -> None:
    if arguments.quiet:
        _terminal.setLevel(logging.WARNING)
    if arguments.verbose:
        _log.setLevel(logging.DEBUG)
        _terminal.setLevel(logging.DEBUG)
    if arguments.log_file:
        _add_file(arguments.log_file, getattr(arguments, "inputs", []))


def _add_file(path: str, inputs: list[str]) -> None:
    import os

    from ..corpus.shards import refuse_to_overwrite

    refuse_to_overwrite(path, inputs)
    if any(getattr(old, "baseFilename", None) == os.path.abspath(path) for old in _log.handlers):
        return
    try:
        os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
        handler = logging.FileHandler(path, encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        raise StreamTaggerError(f"{path}: cannot write the log: {reason(error)}") from error
    logging.raiseExceptions = False  # a full disk is reported once, by the job
    handler.setFormatter(
        logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z")
    )
    _log.addHandler(handler)


def verbose() -> bool:
    return _terminal.level == logging.DEBUG


def quiet() -> bool:
    return _terminal.level > logging.INFO
