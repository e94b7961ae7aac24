"""Gives a job its output folder, and takes it from whatever an earlier job left running."""

import os
from collections.abc import Iterator, Set
from contextlib import contextmanager, suppress

from ..._errors import StreamTaggerError
from ...storage.files import unique_word
from ...storage.job_folders import STATE, STATISTICS, SUCCESS, TASK_STATISTICS
from .folder import Folder, Lease, writing
from .parts import new_part_path


def task_suffix(index: int | None, count: int | None) -> str:
    return f".task-{index}-of-{count}" if count and count > 1 else ""


@contextmanager
def leased(folder: Folder, keys: Set[str], task: str) -> Iterator[None]:
    """For the holder of the folder's lock. `keys` are those of the outputs that it will write.

    A writer looks at the lease once it has a part, and before it records or publishes anything. So
    one that comes after the new lease stops by itself, and one that came before loses its part.
    """
    folder.lease = lease = Lease(f"{STATE}/lease{task}", unique_word().encode())
    folder.write(lease.name, lease.word)
    try:
        _withdraw_approval(folder, task)
        _recall_parts(folder, keys, task)
        yield
    finally:
        with suppress(StreamTaggerError):  # it is another job's now, or the cause is on its way up
            folder.confirm_lease()
            folder.remove(lease.name)
            _recall_parts(folder, keys, task)
            folder.remove_unused_groups(keys if task else None)
        folder.lease = None


def _withdraw_approval(folder: Folder, task: str) -> None:
    """Remove all that says, or would let `merge` say, that this job's work is done."""

    def is_siblings(name: str) -> bool:
        return bool(task) and f"-of-{task.rpartition('-')[2]}." in f"{name}." and task not in name

    for name in (SUCCESS, STATISTICS):
        folder.remove(name)
    for name in filter(TASK_STATISTICS.fullmatch, folder.names()):
        if not is_siblings(name):
            folder.remove(name)
    for name in folder.names(STATE):
        is_lease = name.startswith("lease") and not name.endswith(".new")
        if is_lease and name != f"lease{task}" and not is_siblings(name):
            folder.remove(f"{STATE}/{name}")


def _recall_parts(folder: Folder, keys: Set[str], task: str) -> None:
    """Rename the parts that can be continued, and remove the other leftovers."""
    for name in folder.names(STATE) if folder.can_checkpoint else ():
        key, path = name.partition(".")[0], folder.path(f"{STATE}/{name}")
        if name.endswith(".part") and key in keys:
            record = folder.record(key)
            with writing(path), suppress(FileNotFoundError):
                if record and not record.done:
                    os.rename(path, new_part_path(folder.path(STATE), key))
                else:
                    os.unlink(path)
        elif name.endswith(".new") and (key in keys or not task):
            folder.remove(f"{STATE}/{name}")
