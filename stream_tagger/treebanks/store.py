"""Writes to the folder of installed models, which others may be reading and writing too.

Every file gets its name by a rename, whole, so nothing needs a lock.
"""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from glob import escape, glob

from .._errors import StreamTaggerError, reason
from ..model.catalogue import FOLDER_VARIABLE, installed_folder
from ..model.treebanks import Treebank
from ..storage.files import replace_file

_ABANDONED_AFTER = 3600  # seconds; a scratch file lives only while one buffer is written to it


def downloads_of(treebank: Treebank) -> str:
    """Laid out as a release is, so that it can serve another machine's --from."""
    return os.path.join(installed_folder(), "treebanks", treebank.repository)


@contextmanager
def _writing(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StreamTaggerError(
            f"{path}: cannot write: {reason(error)}; "
            f"set {FOLDER_VARIABLE} to another folder for installed models"
        ) from error


def prepare(folder: str) -> None:
    """Refuses one that cannot be written, before any work is done for it."""
    with _writing(folder):
        if not os.path.isabs(folder):
            raise OSError(0, "there is no home folder")
        os.makedirs(folder, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    for path in glob(os.path.join(escape(folder), ".*.tmp")):  # of installs that were killed
        with suppress(OSError):
            if time.time() - os.path.getmtime(path) > _ABANDONED_AFTER:
                os.unlink(path)


def store(path: str, data: bytes | bytearray) -> None:
    with _writing(path):
        replace_file(path, data)
