"""A job's output folder, on a local disk or in an object store."""

import errno
import fcntl
import os
import threading
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import contextmanager, suppress
from itertools import islice
from typing import NamedTuple

from ..._errors import StreamTaggerError, reason
from ...storage.files import (
    Stamp,
    as_os_errors,
    create_file,
    open_binary,
    remote_stamp,
    replace_file,
    sync_folder,
    unique_word,
)
from ...storage.job_folders import STATE, names_in, record_name, state_key
from ...storage.locations import as_local, filesystem, is_url
from .groups import INDEX, RECORDS, Group
from .parts import LocalPart, Part, RemotePart, new_part_path
from .records import Record, unpack

_TASK_RANGE = 1 << 21  # bytes of the lock file for the tasks of each array size

# The system's locks belong to a process, so they cannot keep its threads apart.
_locked_here: set[str] = set()
_locked_here_guard = threading.Lock()


class Lease(NamedTuple):
    """A file whose content says which run may write to the folder."""

    name: str
    word: bytes


def open_folder(root: str, lease: Lease | None = None) -> "Folder":
    root = as_local(root)
    folder = RemoteFolder(root) if is_url(root) else Folder(root)
    folder.lease = lease
    return folder


class writing:
    """Names the file in an error. A generator would cost a tiny shard more than its writing."""

    def __init__(self, path: str) -> None:
        self._path = path

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, OSError):
            raise StreamTaggerError(
                f"{self._path}: cannot write: {reason(error)}; "
                "mend that, and run the same command again"
            ) from error


class Folder:
    can_checkpoint = True

    def __init__(self, root: str) -> None:
        self.root = root
        self._inside = f"{root.rstrip('/')}/"
        self.lease: Lease | None = None
        self._unsynced: set[str] = set()

    def path(self, name: str) -> str:
        return self._inside + name

    def stamp(self, name: str) -> Stamp | None:
        """None if nothing has this name. Renaming a file keeps its stamp."""
        try:
            status = os.lstat(self.path(name))
        except OSError:
            return None
        return [status.st_size, status.st_mtime_ns]

    def names(self, inner: str = "") -> list[str]:
        try:
            return names_in(self.path(inner))
        except FileNotFoundError:
            return []
        except OSError as error:
            raise StreamTaggerError(f"{self.path(inner)}: cannot list: {reason(error)}") from error

    def confirm_lease(self) -> None:
        if self.lease and self.read(self.lease.name) != self.lease.word:
            raise StreamTaggerError(f"{self.root}: another job has taken over the folder")

    def read(self, name: str, start: int = 0, size: int = -1) -> bytes | None:
        try:
            return self._read(self.path(name), start, size)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise StreamTaggerError(f"{self.path(name)}: cannot read: {reason(error)}") from error

    def _read(self, path: str, start: int, size: int) -> bytes:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            return os.pread(descriptor, os.fstat(descriptor).st_size if size < 0 else size, start)
        finally:
            os.close(descriptor)

    def record(self, key: str) -> Record | None:
        return self.record_in(self.read(record_name(key)), key)

    def record_in(self, stored: bytes | None, key: str) -> Record | None:
        """Given what has the record's name, which may be a group's index."""
        if stored is None:
            return None
        fields = unpack(stored, path := self.path(record_name(key)))
        if group := Group.described_by(fields):
            fields = unpack(self.read(group.name(RECORDS), *group.place_of(key)), path)
        return Record.of(fields)

    def records(self, names: Iterable[str]) -> Iterator[tuple[str, Record]]:
        """Of those of these outputs that have one, in the order of their names."""
        for name in sorted(names):
            if record := self.record(state_key(name)):
                yield name, record

    def write(self, name: str, data: bytes, syncs_name: bool = True) -> None:
        with writing(self.path(name)):
            replace_file(self.path(name), data, self._scratch_for(name), syncs_name)

    def _scratch_for(self, name: str) -> str:
        return self.path(f"{STATE}/{os.path.basename(name)}.{unique_word()}.new")

    def store(self, records: Mapping[str, bytes]) -> None:
        """Durably, by their keys. Several share their files if the file system has links."""
        self.confirm_lease()
        linked = self._store_as_group(records) if len(records) > 1 else 0
        for key, data in islice(records.items(), linked, None):
            self.write(record_name(key), data, syncs_name=False)
        self._sync_records()

    def _store_as_group(self, records: Mapping[str, bytes]) -> int:
        """Returns how many of them it could."""
        group = Group.of(records)
        index = self.path(group.name(INDEX))
        with writing(index):
            create_file(index, group.pack())
            create_file(self.path(group.name(RECORDS)), b"".join(records.values()))
        self.confirm_lease()
        for linked, key in enumerate(records):
            try:
                self._link(index, record_name(key))
            except OSError:  # if it is not for lack of links, writing the record will say why
                return linked
        return len(records)

    def _link(self, source: str, name: str) -> None:
        try:
            os.link(source, self.path(name))
        except FileExistsError:
            os.link(source, scratch := self._scratch_for(name))
            os.replace(scratch, self.path(name))

    def remove_unused_groups(self, keys: Set[str] | None) -> None:
        """An array's task gives its `keys`, since another may be about to link its own group."""
        names = (name for name in self.names(STATE) if name.endswith((INDEX, RECORDS)))
        for word in {name.partition(".")[0] for name in names}:
            index = self.read(name := f"{STATE}/{word}{INDEX}")
            group = Group.described_by(unpack(index, self.path(name)))
            members = group.members() if group else []
            is_ours = keys is None or (members and keys >= set(members))
            if is_ours and not any(self.read(record_name(key)) == index for key in members):
                self.remove(f"{STATE}/{word}{RECORDS}")
                self.remove(name)

    def remove(self, name: str) -> None:
        with writing(self.path(name)), suppress(FileNotFoundError):
            os.unlink(self.path(name))
            sync_folder(os.path.dirname(self.path(name)))

    def parts(self, key: str) -> list[str]:
        """The paths of an output's unfinished parts."""
        names = (name for name in self.names(STATE) if name.startswith(key))
        return [self.path(f"{STATE}/{name}") for name in names if name.endswith(".part")]

    def open_part(self, name: str, key: str, earlier: str | None, size: int) -> Part:
        path = new_part_path(self.path(STATE), key)
        return LocalPart(path, self.path(name), earlier, size)

    def publish(self, part: Part, name: str) -> None:
        part.publish()
        while name := name.rpartition("/")[0]:
            self._unsynced.add(self.path(name))

    def _sync_records(self) -> None:
        with writing(self.root):
            sync_folder(self.path(STATE))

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

    def _read(self, path: str, start: int, size: int) -> bytes:
        with open_binary(path) as file, as_os_errors():
            if start:  # in a folder that was uploaded
                file.seek(start)
            return file.read(size)

    def _store_as_group(self, records: Mapping[str, bytes]) -> int:
        return 0

    def remove(self, name: str) -> None:
        with writing(self.path(name)), suppress(FileNotFoundError), as_os_errors():
            self._system.rm_file(f"{self._inner}/{name}")

    def parts(self, key: str) -> list[str]:
        return []

    def open_part(self, name: str, key: str, earlier: str | None, size: int) -> Part:
        return RemotePart(self._system, f"{self._inner}/{name}")

    def _sync_records(self) -> None:
        pass

    def sync(self) -> None:
        pass

    @contextmanager
    def locked(self, index: int = 0, count: int = 0) -> Iterator[None]:
        yield
