"""Lets a pipe be read again and again, as development data and tables are."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager

from .locations import as_local, is_url

# For each pipe that is kept, where its copy is or will be. Worker processes are given this too.
copies: dict[str, str] = {}


def is_pipe(path: str) -> bool:
    """Or anything else that need not give the same bytes twice."""
    if path == "-":
        return True
    try:
        mode = os.stat(as_local(path)).st_mode
    except (OSError, ValueError):
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


@contextmanager
def kept_pipes(paths: Iterable[str]) -> Iterator[None]:
    """Each pipe among these is copied when it is first opened, so none is waited for too soon."""
    with ExitStack() as kept:
        for key in map(_key, filter(is_pipe, paths)):
            if key not in copies:
                from tempfile import TemporaryDirectory

                folder = kept.enter_context(TemporaryDirectory(prefix="stream-tagger-"))
                copies[key] = os.path.join(folder, "copy")
                kept.callback(copies.pop, key)
        yield


def copy_of(path: str) -> str | None:
    """None unless it is a pipe that is kept."""
    copy = copies.get(_key(path)) if copies else None
    if copy and not os.path.exists(copy):
        from shutil import copyfileobj

        source = 0 if path == "-" else _key(path)
        with open(source, "rb", closefd=path != "-") as pipe, open(f"{copy}.new", "wb") as file:
            copyfileobj(pipe, file)
        os.rename(f"{copy}.new", copy)
    return copy


def _key(path: str) -> str:
    path = as_local(path)
    return path if path == "-" or is_url(path) else os.path.abspath(path)
