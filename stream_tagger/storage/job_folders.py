"""The names of a job's own files, and how its output folder is recognised."""

import os
import re
from contextlib import suppress

from .._lazy import lazy_pattern
from .files import as_os_errors
from .locations import filesystem, is_url

STATE, STATISTICS, SUCCESS = "_state", "_stats.json", "_SUCCESS"
TASK_STATISTICS = lazy_pattern(r"_stats\.task-\d+-of-\d+\.json")
_JOB_FILE = lazy_pattern(rf"{SUCCESS}|{STATE}|{re.escape(STATISTICS)}|{TASK_STATISTICS.pattern}")
_STATE_FILE = lazy_pattern(r"lock|(lease|last-good)(\.task-.*)?|[0-9a-f]{32}\.shard")


def is_job_file(name: str) -> bool:
    return _JOB_FILE.fullmatch(name) is not None


def is_data(name: str) -> bool:
    """Whether a folder or a glob would yield a file of this relative name."""
    return all(part and part[0] != "." and not is_job_file(part) for part in name.split("/"))


def state_key(output_name: str) -> str:
    """Starts the names of an output's record and of its part files."""
    import hashlib  # it loads OpenSSL, which a pipe's first answer need not wait for

    return hashlib.sha256(os.fsencode(output_name)).hexdigest()[:32]


def record_name(key: str) -> str:
    return f"{STATE}/{key}.shard"


def names_in(folder: str) -> list[str]:
    if not is_url(folder):
        return os.listdir(folder)
    system, inner = filesystem(folder)
    with as_os_errors():
        return [os.path.basename(path) for path in system.ls(inner, detail=False)]


def holds_a_job(folder: str) -> bool:
    """Other programs have folders named _state too, so its content decides."""
    with suppress(OSError):
        names = names_in(f"{folder.rstrip('/')}/{STATE}")
        return any(map(_STATE_FILE.fullmatch, names))
    return False


def stray_file(folder: str) -> str | None:
    """A file in a local output folder that no job wrote, and that may be someone's input."""
    for above, folders, files in os.walk(folder):
        folders[:] = [
            name for name in folders if is_data(name) and not holds_a_job(f"{above}/{name}")
        ]
        for path in (os.path.join(above, name) for name in sorted(filter(is_data, files))):
            record = record_name(state_key(os.path.relpath(path, folder)))
            if not os.path.exists(os.path.join(folder, record)):
                return path
    return None
