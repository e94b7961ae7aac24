"""The package's logger. Whoever handles its records gets messages that are safe to show."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from ._escaping import safe_message


def _made_safe(record: logging.LogRecord) -> bool:
    record.msg, record.args = safe_message(record.getMessage()), ()
    return True


# For what cannot wait for its shard's end, so that a worker process passes it on.
AT_ONCE = {"at_once": True}

log = logging.getLogger("stream_tagger")
log.addFilter(_made_safe)


@contextmanager
def each_warning_once() -> Iterator[None]:
    said: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        is_repeated = record.levelno == logging.WARNING and record.getMessage() in said
        said.add(record.getMessage())
        return not is_repeated

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
