"""The errors that users see: each is one or two lines with the cause and the way out."""

import importlib
from types import ModuleType
from typing import Any

from ._escaping import safe_message, without_secrets_in


class StreamTaggerError(Exception):
    """Bad data, a bad model or a failed run. The message names the file and the cause."""

    stats: dict[str, Any] | None = None  # of a job that ran to its end, but not all well

    def __str__(self) -> str:
        return safe_message(super().__str__())


class UsageError(StreamTaggerError, ValueError):
    """The request itself makes no sense, so nothing was done."""


class InputError(StreamTaggerError):
    """A fault in an input, raised where its name is not known yet."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause, line)
        self.cause = cause
        self.line = line

    def in_file(self, name: str) -> str:
        return f"{name}:{self.line}: {self.cause}" if self.line else f"{name}: {self.cause}"


def reason(error: OSError) -> str:
    return without_secrets_in(error.strerror or f"{type(error).__name__}: {error}")


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except Exception as error:  # a library that is broken may raise anything
        package = module.partition(".")[0]
        if not (isinstance(error, ModuleNotFoundError) and error.name in (module, package)):
            raise StreamTaggerError(cannot_load(package, error)) from error
        raise UsageError(
            f"this needs {package}, which is not installed. "
            f'In the stream-tagger checkout, run: pip install ".[{extra}]"'
        ) from error


def cannot_load(library: str, error: BaseException) -> str:
    """Libraries tend to wrap the loader's own words in a guess of theirs."""
    while isinstance(inner := error.__cause__ or error.__context__, ImportError):
        error = inner
    cause = "out of memory" if isinstance(error, MemoryError) else " ".join(str(error).split())
    return f"{library} is installed, but cannot be loaded: {cause}"


def explained(error: Exception) -> str:
    """Of one that nothing closer to it has put into words."""
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, StreamTaggerError | OSError):
        return str(error)
    if isinstance(error, ImportError):
        return f"a library cannot be loaded: {error}"
    return f"unexpected {error!r}; --verbose shows where"


def suggestion(word: str, choices: list[str]) -> str:
    from difflib import get_close_matches

    close = get_close_matches(word, choices, n=1)
    return f"; did you mean {close[0]}?" if close else ""
