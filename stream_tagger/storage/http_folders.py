"""Follows a server's pages of links through fsspec, under the same rules as any other request."""

import re
from functools import cache
from typing import Any, Literal

from .._errors import import_extra, reason
from .._log import log
from .http_client import Tries, configured_headers, origin_of, status_error

_BARE_LINK = re.compile(rb"""(?i)<a\s[^<>]{0,500}?href=([^\s"'>]{1,200})""")


class _PageError(Exception):
    """fsspec would take an OSError for a folder with nothing in it."""

    def __init__(self, page: str, error: OSError) -> None:
        error.errno, error.strerror = 0, f"{reason(error)}, for {page}"
        super().__init__(error.strerror)
        self.error = error


def linked_files(system: Any, path: str, way: Literal["find", "glob"]) -> dict[str, Any]:
    tries = Tries(path)
    while True:
        try:
            found = getattr(system, way)(path, detail=True)
            return {link.replace("&amp;", "&"): info for link, info in found.items()}
        except _PageError as failure:
            tries.failed(failure.error)


def client_options(url: str) -> dict[str, Any]:
    """For fsspec's file system."""
    import_extra("aiohttp", "remote")
    return {"get_client": _client_maker(origin_of(url), tuple(configured_headers(url)))}


@cache  # so that fsspec can keep one file system for each
def _client_maker(origin: object, private_headers: tuple[str, ...]) -> Any:
    import aiohttp

    async def guarded(request: Any, send: Any) -> Any:
        """It sees every request, those that follow a redirect too."""
        page = str(request.url)
        if origin_of(page) != origin:
            for name in private_headers:
                request.headers.popall(name, None)
        try:
            response = await send(request)
            if response.status == 200 and response.content_type == "text/html":
                _warn_of_bare_links(page, await response.read())
        except (OSError, aiohttp.ClientError) as error:
            raise _PageError(page, OSError(0, str(error) or "no answer")) from error
        if response.status != 200 and not 300 < response.status < 400:
            response.close()
            raise _PageError(page, status_error(response.status, response.reason, response.headers))
        return response

    async def client(**settings: Any) -> Any:
        return aiohttp.ClientSession(**{**settings, "middlewares": (guarded,)})

    return client


def _warn_of_bare_links(page: str, content: bytes) -> None:
    if found := _BARE_LINK.search(content):
        link = found[1].decode("utf-8", "replace")
        log.warning("%s: links without quotes, such as %s, are not followed", page, link)
