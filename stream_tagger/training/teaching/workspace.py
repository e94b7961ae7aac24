"""Where teachers and their labels are kept, under names that tell what they were made from.

It is a cache: whatever is deleted is made again.
"""

import fcntl
import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from glob import glob

from ..._errors import StreamTaggerError, UsageError, reason
from ..._log import log
from ...storage.files import sync_folder
from ...storage.locations import is_url
from ..common.options import TrainingOptions

_RECIPE = 1  # raise it when the same inputs would give another teacher, or other labels


def key_of(*facts: object) -> str:
    return hashlib.sha256(ascii((_RECIPE, facts)).encode()).hexdigest()[:16]


def work_folder(options: TrainingOptions) -> str:
    cache = os.environ.get("XDG_CACHE_HOME", "")
    if not os.path.isabs(cache):
        cache = os.path.expanduser("~/Library/Caches" if sys.platform == "darwin" else "~/.cache")
    folder = options.teacher_work or os.path.join(cache, "stream-tagger", "teachers")
    if is_url(folder):
        raise UsageError("--teacher-work takes a folder on this machine")
    real = os.path.realpath(folder)
    for text in filter(os.path.isdir, options.untagged):
        if os.path.commonpath([real, os.path.realpath(text)]) == os.path.realpath(text):
            raise UsageError(
                f"the teacher's work, in {folder}, would be read as part of {text}; "
                "give --teacher-work a folder outside it"
            )
    return folder


@contextmanager
def occupied(folder: str) -> Iterator[None]:
    """By this process alone. Another that needs the same teacher waits, and then finds it made."""
    try:
        os.makedirs(folder, exist_ok=True)
        with open(os.path.join(folder, "lock"), "wb") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                log.info("Waiting for another run that is using %s", folder)
                fcntl.flock(lock, fcntl.LOCK_EX)
            for name in glob(".tmp*", root_dir=folder):  # what safetensors leaves after a kill
                os.unlink(os.path.join(folder, name))
            yield
    except OSError as error:
        raise StreamTaggerError(
            f"{folder}: cannot keep the teacher's work: {reason(error)}; see --teacher-work"
        ) from error


@contextmanager
def writing(path: str) -> Iterator[str]:
    """Gives a name to write to. The file gets its own name only once it is whole."""
    unfinished = f"{path}.unfinished"
    try:
        yield unfinished
        with open(unfinished, "rb") as file:
            os.fsync(file.fileno())
        os.replace(unfinished, path)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(unfinished)
    sync_folder(os.path.dirname(path))


@contextmanager
def reading(path: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # the libraries have errors of their own
        raise StreamTaggerError(f"{path}: is damaged; delete it, and it is made again") from error
