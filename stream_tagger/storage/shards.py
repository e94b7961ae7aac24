"""Turns the user's files, folders, globs and URLs into a list of named shards."""

import errno
import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any, Literal, NamedTuple

from .._errors import StreamTaggerError, reason
from .._escaping import without_secrets
from .._log import log
from .files import Stamp, as_os_errors, http_stamp, local_stamp, remote_stamp, stamp_of
from .job_folders import STATE, holds_a_job, is_data, is_job_file, stray_file
from .locations import absolute, as_local, canonical, filesystem, is_http, is_url, without_query
from .side_files import side_files

_WILDCARD = re.compile(r"[*?[]")
_NAMED = 10  # side files, in the message that says so


class Shard:
    __slots__ = ("identity", "label", "location", "name", "path", "size", "stamp")

    def __init__(
        self,
        path: str,
        name: str,
        stamp: Stamp | None = None,
        identity: tuple[int, int] | None = None,
    ) -> None:
        self.path = path  # "-" for standard input. A URL may hold secrets: never store or show it
        self.name = name  # relative to the output folder
        self.stamp = stamp
        self.size = int(stamp[0]) if stamp else 0
        self.identity = identity  # device and inode
        self.label = "<stdin>" if path == "-" else printable(path)  # as the user would write it
        # To store: the same from any working directory.
        self.location = "-" if path == "-" else printable(absolute(path))


def printable(name: str) -> str:
    """A file name need not be valid UTF-8, but messages and statistics must."""
    if "://" in name:
        name = without_secrets(name)
    return name if name.isascii() else os.fsencode(name).decode("utf-8", "backslashreplace")


class Listing(NamedTuple):
    shards: list[Shard]
    other_jobs: dict[str, bool]  # the output folders that were met, and whether each is read
    error: StreamTaggerError | None  # the first; the shards are then only those that could be found
    side_files: list[Shard]  # that were passed over

    def complete(self) -> list[Shard]:
        if self.error:
            raise self.error
        if labels := [shard.label for shard in self.side_files]:
            others = f" and {len(labels) - _NAMED:,} more" if len(labels) > _NAMED else ""
            named = ", ".join(labels[:_NAMED]) + others
            log.info("Passing over what only describes a dataset, or marks it: %s", named)
        for folder, is_read in self.other_jobs.items():
            name, stray = printable(folder), stray_file(folder)
            both = f"{name}, which holds a job's output but also {printable(stray or '')}"
            if stray and is_read:
                log.warning("reading all of %s", both)
            elif stray:
                log.warning("passing over %s; name that to read it", both)
            elif not is_read:
                log.info("Passing over %s, which holds a job's output", name)
        return self.shards


def list_shards(paths: Iterable[str], avoid: str | None = None) -> Listing:
    """`avoid` is the output folder, which may lie inside an input folder."""
    search, first_error = _Search(avoid), None
    shards: dict[object, Shard] = {}
    passed_over: dict[object, Shard] = {}
    paths = list(map(as_local, paths))
    for path in paths:
        if first_error and is_url(path):  # a server that is down is slow to say so
            continue
        found: dict[str, Shard] = {}
        try:
            found.update((shard.name, shard) for shard in search.shards(path))
        except StreamTaggerError as error:
            first_error = first_error or error
        is_asked_for = len(paths) == len(found) == 1
        spare = set() if is_asked_for else _side_files_among(found)
        for name, shard in found.items():
            kept = passed_over if name in spare else shards
            kept.setdefault((shard.identity or shard.path, name), shard)
    return Listing(list(shards.values()), search.other_jobs, first_error, [*passed_over.values()])


def _side_files_among(found: dict[str, Shard]) -> set[str]:
    def has_front_matter(name: str) -> bool:
        shard = found[name]
        if shard.stamp and not is_url(shard.path):
            with suppress(OSError), open(shard.path, "rb") as file:
                return file.readline(8).rstrip() == b"---"
        return False

    return side_files(found, has_front_matter)


def find_shards(paths: Iterable[str], avoid: str | None = None) -> list[Shard]:
    return list_shards(paths, avoid).complete()


def _local_shard(path: str, name: str) -> Shard:
    try:
        status = os.stat(path)
    except OSError:
        return Shard(path, name)  # reading it reports the cause, and spares the other shards
    return Shard(path, name, local_stamp(status), (status.st_dev, status.st_ino))


class _Search:
    """A name that exists is taken as it is, wildcards or not. No search enters our own output."""

    def __init__(self, output: str | None) -> None:
        self._output = canonical(output) if output else None
        self._holds_a_job, self._canonical = cache(holds_a_job), cache(canonical)
        self._enters_jobs = False
        self._passed_over: list[str] = []  # for the path in hand
        self.other_jobs: dict[str, bool] = {}  # see Listing

    def shards(self, path: str) -> Iterator[Shard]:
        """Other jobs' outputs are passed over, unless the path leads to nothing else."""
        self._enters_jobs, self._passed_over, is_empty = False, [], True
        for shard in self._shards(path):
            is_empty = False
            yield shard
        self.other_jobs |= dict.fromkeys(self._passed_over, is_empty)
        if is_empty and self._passed_over:
            self._enters_jobs = True
            yield from self._shards(path)

    def _shards(self, path: str) -> Iterable[Shard]:
        if not is_url(path):
            return self._local(path)
        try:
            with as_os_errors():
                return self._http(path) if is_http(path) else self._in_store(path)
        except OSError as error:
            missing = isinstance(error, FileNotFoundError) or error.errno == errno.ENOENT
            cause = "no such file or folder" if missing else reason(error)
            raise StreamTaggerError(f"{printable(path)}: {cause}") from error

    def _is_output(self, folder: str) -> bool:
        """One that is to be passed over."""
        if self._canonical(folder) == self._output:
            return True
        if self._enters_jobs or not self._holds_a_job(folder):
            return False
        self._passed_over.append(folder)
        return True

    def _outside_outputs(self, root: str, names: Iterable[str]) -> list[str]:
        """Of names relative to the root, which itself may be a job's output."""

        def folders(name: str) -> list[str]:
            parts = name.split("/")
            return [os.path.join(root, *parts[:depth]) for depth in range(1, len(parts))]

        return [name for name in names if not any(map(self._is_output, folders(name)))]

    def _matches_to_read(self, pattern: str, root: str, names: list[str]) -> list[str]:
        if not names:
            raise StreamTaggerError(f"{printable(pattern)}: no file matches")
        return self._outside_outputs(root, filter(is_data, names))

    def _local(self, path: str) -> Iterator[Shard]:
        if path == "-":
            yield Shard(path, "stdin")
        elif os.path.lexists(path):
            name = os.path.basename(path.rstrip("/"))
            if not is_job_file(name):
                yield from self._walk(path, "" if os.path.isdir(path) else name, ())
        elif wildcard := _WILDCARD.search(path):
            import glob

            root = os.path.dirname(path[: wildcard.start()]) or "."
            found = sorted(glob.glob(path, recursive=True))
            matches = {os.path.relpath(match, root): match for match in found}
            for name in self._matches_to_read(path, root, list(matches)):
                yield from self._walk(matches[name], name, ())
        else:
            raise StreamTaggerError(f"{path}: no such file or folder")

    def _walk(self, path: str, name: str, above: tuple[str, ...]) -> Iterator[Shard]:
        shard = _local_shard(path, name)
        if shard.stamp or not shard.identity or not stat.S_ISDIR(os.stat(path).st_mode):
            yield shard
            return
        real = os.path.realpath(path)
        if real in above or (name and self._is_output(path)):  # a link upwards would never end
            return
        try:
            entries = sorted(filter(is_data, os.listdir(path)))
        except OSError as error:
            raise StreamTaggerError(f"{path}: cannot list the folder: {reason(error)}") from error
        for entry in entries:
            inner = f"{name}/{entry}" if name else entry
            yield from self._walk(os.path.join(path, entry), inner, (*above, real))

    def _in_store(self, url: str) -> list[Shard]:
        system, path = filesystem(url)
        path = path.rstrip("/")

        def url_of(key: str) -> str:
            server = url.rstrip("/").removesuffix(path)  # which the file system's keys leave out
            return (
                server + key if "host" in system.storage_options else system.unstrip_protocol(key)
            )

        wildcard = _WILDCARD.search(path)
        if wildcard and not system.exists(path):
            root = path[: wildcard.start()].rpartition("/")[0]
            files = _files_below(root, system.glob(path, detail=True))
            names = self._matches_to_read(url, url_of(root), list(files))
        elif system.isdir(path):
            root = path
            files = _files_below(root, system.find(path, detail=True))
            names = self._outside_listed_outputs(url_of(root), files)
        else:
            name = os.path.basename(without_query(path))
            return [] if is_job_file(name) else [Shard(url_of(path), name, stamp_of(url))]
        return [Shard(url_of(f"{root}/{name}"), name, remote_stamp(files[name])) for name in names]

    def _outside_listed_outputs(self, root: str, files: Iterable[str]) -> list[str]:
        """A whole listing shows which folders have a _state, so no others need be asked."""
        suspects = {name.partition(f"/{STATE}/")[0] for name in files if f"/{STATE}/" in name}
        outputs = [f"{name}/" for name in sorted(suspects) if self._is_output(f"{root}/{name}")]
        if self._output and self._output.startswith(inside := f"{canonical(root)}/"):
            outputs.append(f"{self._output.removeprefix(inside)}/")
        return [name for name in files if is_data(name) and not name.startswith(tuple(outputs))]

    def _http(self, url: str) -> list[Shard]:
        """A server's pages of links serve as its folders."""
        from importlib.util import find_spec

        from .download import describe

        plain = without_secrets(url)
        wildcard = _WILDCARD.search(plain, (plain + "/").index("/", len("https://")))
        try:
            file = describe(url)
        except OSError:
            if not wildcard:
                raise
            root = plain[: wildcard.start()].rpartition("/")[0]
            files = _linked_files(url, root, "glob")
            names = self._matches_to_read(url, root, list(files))
        else:
            root, is_folder = plain.rstrip("/"), plain.endswith("/") and file.is_page
            may_be_folder = is_folder or (file.is_page and find_spec("fsspec"))
            if file.is_page and not may_be_folder:
                log.warning("%s is read as one page; to follow its links, end it with /", plain)
            files = _linked_files(url, root, "find") if may_be_folder else {}
            if not files and is_folder:
                raise StreamTaggerError(f"{plain}: the page links to no file below it")
            if not files:
                return [Shard(url, os.path.basename(root), http_stamp(url, file))]
            names = self._outside_listed_outputs(root, files)
        return [_linked_shard(files[name]["url"], name) for name in names]


def _linked_shard(url: str, name: str) -> Shard:
    try:
        return Shard(url, name, stamp_of(url))
    except OSError as error:
        raise StreamTaggerError(f"{printable(url)}: {reason(error)}") from error


def _linked_files(url: str, root: str, way: Literal["find", "glob"]) -> dict[str, Any]:
    from .http_folders import linked_files

    found = linked_files(*filesystem(url), way)
    links = {
        without_secrets(link).replace("/./", "/"): {**info, "url": link}
        for link, info in found.items()
    }
    return {name: info for name, info in _files_below(root, links).items() if name}


def _files_below(root: str, listing: dict[str, Any]) -> dict[str, Any]:
    """What a store says of each file, by its relative name, in order."""
    files = (key for key, info in listing.items() if info.get("type") == "file")
    return {key[len(root) :].lstrip("/"): listing[key] for key in sorted(files)}
