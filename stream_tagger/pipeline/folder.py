"""A job's output folder, on a local disk or in an object store."""

import errno
import fcntl
import hashlib
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .._errors import StreamTaggerError, reason
from ..corpus.storage import (
    Stamp,
    as_os_errors,
    filesystem,
    is_url,
    make_parent,
    open_binary,
    remote_stamp,
    replace_file,
    sync_folder,
)

STATE, STATISTICS, SUCCESS = "_state", "_stats.json", "_SUCCESS"
_TASK_RANGE = 1 << 21  # bytes of the lock file for the tasks of each array size

# The system's locks belong to a process, so they cannot keep its threads apart.
_locked_here: set[str] = set()
_locked_here_guard = threading.Lock()


def open_folder(root: str) -> "Folder":
    return RemoteFolder(root) if is_url(root) else Folder(root)


def state_name(output_name: str, suffix: str) -> str:
    return f"{STATE}/{hashlib.sha256(os.fsencode(output_name)).hexdigest()[:32]}.{suffix}"


@contextmanager
def writing(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StreamTaggerError(
            f"{path}: cannot write: {reason(error)}; mend that, and run the same command again"
        ) from error


class Folder:
    can_checkpoint = True

    def __init__(self, root: str) -> None:
        self.root = root
        self._unsynced: set[str] = set()

    def path(self, name: str) -> str:
        return f"{self.root.rstrip('/')}/{name}"

    def stamp(self, name: str) -> Stamp | None:
        """None if nothing has this name. Renaming a file keeps its stamp."""
        try:
            status = os.lstat(self.path(name))
        except OSError:
            return None
        return [status.st_size, status.st_mtime_ns]

    def names(self) -> list[str]:
        return os.listdir(self.root)

    def read(self, name: str) -> bytes | None:
        try:
            with open_binary(self.path(name)) as file, as_os_errors():
                return file.read()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise StreamTaggerError(f"{self.path(name)}: cannot read: {reason(error)}") from error

    def write(self, name: str, data: bytes) -> None:
        with writing(self.path(name)):
            replace_file(self.path(name), data, self.path(f"{STATE}/{os.path.basename(name)}.new"))

    def remove(self, name: str) -> None:
        with writing(self.path(name)), suppress(FileNotFoundError):
            os.unlink(self.path(name))
            sync_folder(self.root)

    def part_path(self, name: str) -> str:
        """Where an output grows until it is complete."""
        return self.path(state_name(name, "part"))

    def publish(self, part: str, name: str) -> None:
        os.makedirs(os.path.dirname(self.path(name)), exist_ok=True)
        try:
            os.replace(part, self.path(name))
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            raise OSError(0, "it is on another file system than the output folder") from error
        while name := os.path.dirname(name):
            self._unsynced.add(self.path(name))

    def sync(self) -> None:
        """Make the names of everything published so far durable."""
        with writing(self.root):
            for folder in (*self._unsynced, self.root):
                sync_folder(folder)

    @contextmanager
    def locked(self, index: int = 0, count: int = 0) -> Iterator[None]:
        """Keeps out every job but the other tasks of one array. The system frees a dead job's."""
        busy = StreamTaggerError(f"{self.root}: another job is writing here; wait for it to end")
        real = os.path.realpath(self.root)
        with _locked_here_guard:
            if real in _locked_here:
                raise busy
            _locked_here.add(real)
        try:
            with writing(self.root):
                os.makedirs(self.path(STATE), exist_ok=True)
                lock = os.open(self.path(f"{STATE}/lock"), os.O_RDWR | os.O_CREAT, 0o666)
            try:
                if not _claim(lock, index, count):
                    raise busy
                yield
            finally:
                os.close(lock)
        finally:
            _locked_here.discard(real)


def _claim(lock: int, index: int, count: int) -> bool:
    """Lock this task's byte, then see that no job of another shape holds one of its own."""
    ours = 1 + count * _TASK_RANGE
    try:
        fcntl.lockf(lock, fcntl.LOCK_EX, 1, 0)  # one claimant at a time
        fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, ours + index)
        for start, size in [(ours + _TASK_RANGE, 0), *([(1, ours - 1)] if count else [])]:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB, size, start)
            fcntl.lockf(lock, fcntl.LOCK_UN, size, start)
        fcntl.lockf(lock, fcntl.LOCK_UN, 1, 0)
    except OSError as error:  # any other error: this file system has no locks
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


class RemoteFolder(Folder):
    """An object store has no rename, append or lock: an output is made locally, then uploaded."""

    can_checkpoint = False

    def __init__(self, root: str) -> None:
        super().__init__(root)
        self._system, self._inner = filesystem(root.rstrip("/"))

    def stamp(self, name: str) -> Stamp | None:
        with writing(self.path(name)), suppress(FileNotFoundError), as_os_errors():
            return remote_stamp(self._system.info(f"{self._inner}/{name}"))
        return None

    def names(self) -> list[str]:
        with as_os_errors():
            return [os.path.basename(path) for path in self._system.ls(self._inner, detail=False)]

    def remove(self, name: str) -> None:
        with writing(self.path(name)), suppress(FileNotFoundError), as_os_errors():
            self._system.rm_file(f"{self._inner}/{name}")

    def part_path(self, name: str) -> str:
        import tempfile

        descriptor, path = tempfile.mkstemp(prefix="stream-tagger-")
        os.close(descriptor)
        return path

    def publish(self, part: str, name: str) -> None:
        target = f"{self._inner}/{name}"
        try:
            with as_os_errors():
                make_parent(self._system, target)
                self._system.put_file(part, target)
        finally:
            os.unlink(part)

    def sync(self) -> None:
        pass

    @contextmanager
    def locked(self, index: int = 0, count: int = 0) -> Iterator[None]:
        yield
