"""Paths and URLs: which kind each is, and one spelling for each place."""

import os
import posixpath
import sys
from typing import Any

from .._errors import StreamTaggerError, UsageError, cannot_load, import_extra
from .._escaping import without_secrets
from .._lazy import lazy_pattern

# Names for what a process already has open. They mean something else in any other process.
DESCRIPTORS = ("/dev/stdin", "/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/")
_URL = lazy_pattern(r"[a-z][a-z0-9+]+://")


def is_url(path: str) -> bool:
    return "://" in path and _URL.match(path) is not None


def is_http(path: str) -> bool:
    return path.startswith(("http://", "https://"))


def as_local(path: str) -> str:
    """A file:// URL as a path, so that it gets the locks and checkpoints of any local file."""
    if path.startswith(("file://", "local://")):
        return os.path.abspath(os.path.expanduser(path.partition("://")[2]))
    return path


def absolute(path: str) -> str:
    return path if is_url(path) else os.path.abspath(path)


def filesystem(url: str) -> tuple[Any, str]:
    fsspec = import_extra("fsspec", "remote")
    options = {}
    if is_http(url):
        from .http_folders import client_options

        options = client_options(url)
    try:
        system, path = fsspec.core.url_to_fs(url, use_listings_cache=False, **options)
    except (ImportError, ValueError) as error:
        # fsspec advises installing the store's package, whatever kept that from loading.
        cause = error.__cause__
        if isinstance(cause, ImportError) and not isinstance(cause, ModuleNotFoundError):
            raise StreamTaggerError(f"{url}: {cannot_load('its package', cause)}") from error
        missing = f" ({cause})" if cause else ""
        raise UsageError(f"{url}: {error}{missing}") from error
    return system, path


def canonical(path: str) -> str:
    """Equal for any two spellings of a place, such as s3:// and s3a://, or a link's two ends."""
    path = as_local(path)
    if not is_url(path):
        return os.path.realpath(path)
    if is_http(path):
        return without_secrets(path)
    system, inner = filesystem(path)
    protocol = system.protocol if isinstance(system.protocol, str) else system.protocol[0]
    # A bucket is part of the inner path, but a server is not.
    server = system.storage_options.get("host", "")
    return f"{protocol}://{server}{posixpath.normpath('/' + without_query(inner).lstrip('/'))}"


def without_query(key: str) -> str:
    return without_secrets(f"key://-/{key}").removeprefix("key://-/")


def _forget_fsspec_thread() -> None:
    """A forked process lacks the thread, and fsspec before 2025.3.1 would wait for it for ever."""
    module: Any = sys.modules.get("fsspec.asyn")
    if module and not hasattr(module, "reset_after_fork"):
        module.loop[0] = module.iothread[0] = module._lock = None


os.register_at_fork(after_in_child=_forget_fsspec_thread)
