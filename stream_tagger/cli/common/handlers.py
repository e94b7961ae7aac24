"""Where the log's records go: standard error, and a file."""

import logging
import sys
from typing import Any

from ..._errors import reason
from ..._escaping import safe_message
from ..._log import log


class _Formatter(logging.Formatter):
    def formatException(self, details: Any) -> str:
        return "\n".join(map(safe_message, super().formatException(details).split("\n")))


class Terminal(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.setFormatter(_Formatter())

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


class LogFile(logging.FileHandler):
    """Losing the log does not end a job, but is said once."""

    def __init__(self, path: str) -> None:
        super().__init__(path, encoding="utf-8", errors="backslashreplace")
        self.setFormatter(
            _Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z")
        )
        self._has_failed = False

    def handleError(self, record: logging.LogRecord) -> None:
        error = sys.exception()
        if not self._has_failed:
            self._has_failed = True
            cause = reason(error) if isinstance(error, OSError) else error
            log.warning("%s: cannot write the log: %s; going on", self.baseFilename, cause)
