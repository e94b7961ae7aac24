"""Files on a local disk or behind an fsspec URL: stamps, reading, and durable writing."""

import os
import re
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, cast

from .._errors import StreamTaggerError, UsageError, import_extra

Stamp = list[int | str]  # the size, then whatever changes when the file does


def is_url(path: str) -> bool:
    return re.match(r"[a-z][a-z0-9+]+://", path) is not None


def absolute(path: str) -> str:
    return path if is_url(path) else os.path.abspath(path)


def filesystem(url: str) -> tuple[Any, str]:
    fsspec = import_extra("fsspec", "remote")
    try:
        system, path = fsspec.core.url_to_fs(url, use_listings_cache=False)
    except (ImportError, ValueError) as error:
        raise UsageError(f"{url}: {error}") from error
    return system, path


def make_parent(system: Any, path: str) -> None:
    """Object stores need no folders, and would take the request as one for a new bucket."""
    if not system.async_impl:
        system.makedirs(path.rpartition("/")[0], exist_ok=True)


@contextmanager
def as_os_errors() -> Iterator[None]:
    """Object stores raise their own client's exceptions; callers should need to know only one."""
    try:
        yield
    except (OSError, StreamTaggerError):
        raise
    except Exception as error:
        raise OSError(0, f"{type(error).__name__}: {error}") from error


def local_stamp(status: os.stat_result) -> Stamp | None:
    """None for a pipe or a device, whose content cannot be told in advance."""
    if not stat.S_ISREG(status.st_mode):
        return None
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def remote_stamp(info: dict[str, Any]) -> Stamp:
    keys = ("ETag", "etag", "generation", "LastModified", "last_modified", "mtime", "created")
    return [info["size"] or 0, next((str(info[key]) for key in keys if key in info), "")]


def open_binary(path: str) -> IO[bytes]:
    if path == "-":
        return open(0, "rb", buffering=0, closefd=False)
    if not is_url(path):
        return open(path, "rb", buffering=0)
    system, inner = filesystem(path)
    with as_os_errors():
        return cast(IO[bytes], system.open(inner, "rb"))


def checksum(path: str, size: int | None = None) -> int | None:
    """The CRC-32 of a file or of its first bytes; None if it has fewer."""
    value, left = 0, 1 << 62 if size is None else size
    with open_binary(path) as file, as_os_errors():
        while left and (piece := file.read(min(left, 1 << 20))):
            value, left = zlib.crc32(piece, value), left - len(piece)
    return None if left and size is not None else value


def sync_folder(path: str) -> None:
    descriptor = os.open(path or ".", os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems cannot, and need not
            os.fsync(descriptor)
    finally:
        os.close(descriptor)


def replace_file(path: str, data: bytes, scratch: str | None = None) -> None:
    """Put the data under this name whole and synced, or not at all."""
    if is_url(path):
        system, inner = filesystem(path)
        with as_os_errors():
            make_parent(system, inner)
            system.pipe_file(inner, data)
        return
    if os.path.exists(path) and not os.path.isfile(path):  # /dev/stdout must not be replaced
        with open(path, "wb") as device:
            device.write(data)
        return
    folder, name = os.path.split(path)
    scratch = scratch or os.path.join(folder, f".{name}.{os.getpid()}.tmp")
    try:
        with open(scratch, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(scratch, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(scratch)
        raise
    sync_folder(folder)


def save(path: str, data: bytes) -> None:
    """Write a file that the user asked for by name."""
    try:
        if not is_url(path):
            os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
        replace_file(path, data)
    except OSError as error:
        raise StreamTaggerError(f"{path}: cannot write: {error.strerror or error}") from error


def same_file(first: str, second: str) -> bool:
    try:
        return os.path.samefile(first, second) and os.path.isfile(first)
    except OSError:
        return first == second
