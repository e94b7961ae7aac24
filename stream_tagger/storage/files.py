"""Files on a local disk or behind a URL: stamps, reading, and durable writing."""

import os
import select
import stat
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any, cast

from .._errors import StreamTaggerError, reason
from ..core.checksum import crc32
from .locations import DESCRIPTORS, as_local, filesystem, is_http, is_url
from .pipes import copy_of

if TYPE_CHECKING:
    from .download import Description

Stamp = list[int | str]  # the size, then whatever changes when the file does
REMOTE_BLOCK = 8 << 20  # what is held of an object at once; s3fs would hold 50 MiB
_VERSION_KEYS = (
    "ETag",
    "etag",
    "generation",
    "LastModified",
    "last_modified",
    "mtime",
    "modify",
    "created",
)


def make_parent(system: Any, path: str) -> None:
    """Object stores need no folders, and would take the request as one for a new bucket."""
    if not system.async_impl:
        system.makedirs(path.rpartition("/")[0], exist_ok=True)


class as_os_errors:
    """Object stores raise their own client's exceptions; callers should need to know only one."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, Exception) and not isinstance(error, OSError | StreamTaggerError):
            raise OSError(0, f"{type(error).__name__}: {error}") from error


def unique_word() -> str:
    return os.urandom(8).hex()


def nameless_file() -> int:
    """A descriptor of a file in the temporary folder that even a kill cannot leave behind."""
    import tempfile

    with tempfile.TemporaryFile(prefix="stream-tagger-") as file:
        return os.dup(file.fileno())


def local_stamp(status: os.stat_result) -> Stamp | None:
    """None for a pipe or a device, whose content cannot be told in advance."""
    if not stat.S_ISREG(status.st_mode):
        return None
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def remote_stamp(info: dict[str, Any]) -> Stamp:
    versions = (str(info[key]) for key in _VERSION_KEYS if info.get(key) is not None)
    return [info["size"] or 0, next(versions, "")]


def http_stamp(url: str, file: "Description") -> Stamp:
    """An unsettled file's stamp equals no other, so that its content decides."""
    stamp: Stamp = [file.size or 0, file.version]
    query = url.partition("?")[2]
    if query:  # it may choose the file; 32 bits of a hash give nothing away
        import hashlib  # see state_key

        stamp.append(hashlib.sha256(os.fsencode(query)).hexdigest()[:8])
    return stamp if file.settled else [*stamp, unique_word()]


def shows_changes(stamp: Stamp) -> bool:
    """False if a server gave nothing but, at most, the size."""
    return stamp[1] != ""


def vouches_for_content(stamp: Stamp) -> bool:
    """A weak ETag with no date beside it may stay the same while the bytes change."""
    version = str(stamp[1])
    return shows_changes(stamp) and not (version.startswith("W/") and version.endswith('"'))


def stamp_of(path: str) -> Stamp | None:
    if is_http(path):
        from .download import describe

        return http_stamp(path, describe(path))
    if not is_url(path):
        return local_stamp(os.stat(path))
    system, inner = filesystem(path)
    with as_os_errors():
        return remote_stamp(system.info(inner))


def open_binary(path: str) -> IO[bytes]:
    path = copy_of(path) or path
    if path == "-":
        return open(0, "rb", buffering=0, closefd=False)
    if not is_url(path := as_local(path)):
        return open(path, "rb", buffering=0)
    if is_http(path):
        from .download import Download

        return cast(IO[bytes], Download(path))
    system, inner = filesystem(path)
    with as_os_errors():
        return cast(IO[bytes], system.open(inner, "rb", block_size=REMOTE_BLOCK))


def measure(path: str, most: int = 1 << 62) -> tuple[int, int]:
    """The size and CRC-32 of a file, or of its first bytes."""
    size = checksum = 0
    with open_binary(path) as file, as_os_errors():
        while size < most and (piece := file.read(min(most - size, 1 << 20))):
            size, checksum = size + len(piece), crc32(piece, checksum)
    return size, checksum


def write_all(descriptor: int, data: bytes) -> None:
    view = memoryview(data)
    while view:
        try:
            view = view[os.write(descriptor, view) :]
        except BlockingIOError:
            select.select([], [descriptor], [])


def sync_folder(path: str) -> None:
    descriptor = os.open(path or ".", os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems cannot, and need not
            os.fsync(descriptor)
    finally:
        os.close(descriptor)


def create_file(path: str, data: bytes | bytearray) -> None:
    """A local one, whose content is then synced."""
    with open(path, "wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def replace_file(
    path: str, data: bytes | bytearray, scratch: str | None = None, syncs_name: bool = True
) -> None:
    """Put the data under this name whole and synced, or not at all."""
    if is_url(path):
        system, inner = filesystem(path)
        with as_os_errors():
            make_parent(system, inner)
            system.pipe_file(inner, data)
        return
    if path.startswith(DESCRIPTORS) or (os.path.exists(path) and not os.path.isfile(path)):
        with open(path, "ab") as stream:  # /dev/stdout must not be replaced, wherever it leads
            stream.write(data)
        return
    folder, name = os.path.split(path)
    scratch = scratch or os.path.join(folder, f".{name}.{unique_word()}.tmp")
    try:
        create_file(scratch, data)
        os.replace(scratch, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(scratch)
        raise
    if syncs_name:
        sync_folder(folder)


def save(path: str, data: bytes) -> None:
    """Write a file that the user asked for by name."""
    try:
        if not is_url(path := as_local(path)):
            os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
        replace_file(path, data)
    except OSError as error:
        raise StreamTaggerError(f"{path}: cannot write: {reason(error)}") from error
