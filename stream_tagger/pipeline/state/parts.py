"""Part files, in which an output grows until it is complete.

A writer may outlive its job, as a cluster's task can. So each writer has a part under a name of its
own, and publishing renames that name. Whoever takes the name away has stopped that writer for good.
"""

import errno
import fcntl
import os
from contextlib import suppress
from typing import Any

from ..._errors import StreamTaggerError
from ...storage.files import (
    REMOTE_BLOCK,
    Stamp,
    as_os_errors,
    make_parent,
    nameless_file,
    unique_word,
)

_MOST_UPLOAD_PARTS = 9000  # S3 takes 10,000


def new_part_path(state: str, key: str) -> str:
    return f"{state}/{key}.{unique_word()}.part"


def is_abandoned(path: str) -> bool:
    """Only then may another writer continue it."""
    try:
        with open(path, "rb") as file:
            return _lock(file.fileno(), fcntl.LOCK_SH)
    except OSError:
        return False


def _lock(descriptor: int, kind: int) -> bool:
    """Unlike lockf, flock also keeps one process's threads apart."""
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except OSError as error:  # any other error: this file system has no locks
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


class Part:
    """Open for one writer, at its end."""

    descriptor: int

    def confirm(self) -> None:
        """Raises if this writer no longer owns it."""

    def sync(self) -> None:
        pass

    def stamp(self) -> Stamp:
        status = os.fstat(self.descriptor)
        return [status.st_size, status.st_mtime_ns]

    def publish(self) -> None:
        raise NotImplementedError

    def discard(self) -> None:
        pass

    def close(self) -> None:
        os.close(self.descriptor)


class LocalPart(Part):
    def __init__(self, path: str, target: str, earlier: str | None, size: int) -> None:
        """Starts a part, or takes over the first `size` bytes of an earlier one."""
        self._path, self._target = path, target
        flags = os.O_WRONLY if earlier else os.O_WRONLY | os.O_CREAT | os.O_EXCL
        self.descriptor = os.open(earlier or path, flags, 0o666)
        try:
            if not _lock(self.descriptor, fcntl.LOCK_EX) and earlier:
                raise self._lost()
            if earlier:
                os.rename(earlier, path)
                os.ftruncate(self.descriptor, size)
                os.lseek(self.descriptor, size, os.SEEK_SET)
        except BaseException:
            self.close()
            raise

    def _lost(self) -> StreamTaggerError:
        return StreamTaggerError(
            f"{self._target}: another process has taken or removed the unfinished output"
        )

    def confirm(self) -> None:
        if not os.access(self._path, os.F_OK):
            raise self._lost()

    def sync(self) -> None:
        os.fsync(self.descriptor)

    def publish(self) -> None:
        try:
            try:
                os.replace(self._path, self._target)
            except FileNotFoundError:
                os.makedirs(os.path.dirname(self._target), exist_ok=True)
                os.replace(self._path, self._target)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            raise OSError(0, "it is on another file system than the output folder") from error

    def discard(self) -> None:
        with suppress(FileNotFoundError):
            os.unlink(self._path)


class RemotePart(Part):
    """A local file without a name, to be uploaded whole."""

    def __init__(self, system: Any, target: str) -> None:
        self._system, self._target = system, target
        self.descriptor = nameless_file()

    def publish(self) -> None:
        options = {}
        if "s3" in self._system.protocol:  # it would hold ten pieces of 50 MiB
            size = os.fstat(self.descriptor).st_size
            options["chunksize"] = max(REMOTE_BLOCK, size // _MOST_UPLOAD_PARTS)
        os.lseek(self.descriptor, 0, os.SEEK_SET)
        with as_os_errors():
            make_parent(self._system, self._target)
            self._system.put_file(f"/dev/fd/{self.descriptor}", self._target, **options)
