"""The package's logger. Whoever handles its records gets messages that are safe to show.

Most pipes have nothing to say, so `logging` is imported only when something is said.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

from ._escaping import safe_message
from ._lazy import lazily

if TYPE_CHECKING:
    from logging import Logger, LogRecord

# For what cannot wait for its shard's end, so that a worker process passes it on.
AT_ONCE = {"at_once": True}

_preparations: list[Callable[["Logger"], None]] = []


def _made_safe(record: "LogRecord") -> bool:
    record.msg, record.args = safe_message(record.getMessage()), ()
    return True


@cache
def _logger() -> "Logger":
    import logging

    logger = logging.getLogger("stream_tagger")
    logger.addFilter(_made_safe)
    for preparation in _preparations:
        preparation(logger)
    return logger


log = lazily(_logger)


def prepare_log(preparation: Callable[["Logger"], None]) -> None:
    """Before anything more is said."""
    if "logging" in sys.modules:
        preparation(_logger())
    else:
        _preparations.append(preparation)


def debug(message: str, *values: object) -> None:
    """Whoever wants these has imported `logging`, to say so."""
    if "logging" in sys.modules:
        log.debug(message, *values)


@contextmanager
def each_warning_once() -> Iterator[None]:
    said: set[str] = set()

    def is_new(record: "LogRecord") -> bool:
        is_repeated = record.levelname == "WARNING" and record.getMessage() in said
        said.add(record.getMessage())
        return not is_repeated

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
