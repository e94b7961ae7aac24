"""Makes HTTP requests: with the user's headers, through redirects, and again if that may help."""

import base64
import errno
import netrc
import os
import ssl
from calendar import timegm
from contextlib import suppress
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse, HTTPSConnection
from importlib.util import find_spec
from string import punctuation
from time import sleep, time
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import quote, unquote, urlsplit
from urllib.request import (
    HTTPRedirectHandler,
    HTTPSHandler,
    ProxyHandler,
    Request,
    build_opener,
    getproxies,
)

from .._errors import import_extra, reason
from .._log import AT_ONCE, log

_TIMEOUT = 60  # seconds of silence
_PAUSES = (0.0, 0.5, 1.0, 2.0, 4.0)  # before each new try that follows one without progress
_LONGEST_WAIT = 120  # seconds, whatever Retry-After says
_BUSY = (202, 408, 429, 500, 502, 503, 504)  # 202 says that the file is not ready yet
_USUAL_PORTS = {"http": 80, "https": 443}
_CERTIFICATE_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


class RefusalError(OSError):
    """Asking again would not help."""


class BusyError(OSError):
    wait: float | None = None  # seconds, if the server has said how long


class Tries:
    def __init__(self, url: str) -> None:
        self._url = url
        self._pauses = iter(_PAUSES)

    def failed(self, error: OSError | HTTPException) -> None:
        """Waits for the next try, or raises if there is to be none."""
        if isinstance(error, RefusalError):
            raise error
        cause = reason(error) if isinstance(error, OSError) else "the answer was cut short"
        pause = next(self._pauses, None)
        if pause is None:
            raise OSError(0, f"{cause} (tried {len(_PAUSES) + 1} times)") from error
        if isinstance(error, BusyError) and error.wait and error.wait >= pause:
            pause = min(error.wait, _LONGEST_WAIT)
            how = (
                "as it asks" if pause == error.wait else f"our limit; it asks for {error.wait:g} s"
            )
            log.warning("%s: %s; waiting %g s, %s", self._url, cause, pause, how, extra=AT_ONCE)
        sleep(pause)


def request(
    url: str, method: str, headers: dict[str, str], sends_configured_headers: bool = True
) -> HTTPResponse:
    """The answer is 200 or 206; or 416, if a range was asked for."""
    try:
        response = _open(
            url, method, headers, configured_headers(url) if sends_configured_headers else {}
        )
    except HTTPError as error:
        if error.code == 416 and "Range" in headers:
            return error  # type: ignore[return-value]  # it passes all on to its response
        error.close()
        raise status_error(error.code, str(error.reason), error.headers) from None
    except URLError as error:
        if isinstance(error.reason, ssl.SSLCertVerificationError):
            raise RefusalError(
                0,
                f"its certificate is not trusted ({error.reason.verify_message}); if your network "
                "has certificates of its own, name their file in SSL_CERT_FILE",
            ) from None
        cause = reason(error.reason) if isinstance(error.reason, OSError) else error.reason
        raise OSError(0, f"cannot connect: {cause}") from None
    except ValueError as error:
        raise RefusalError(0, f"not a valid URL: {error}") from None
    if response.status not in (200, 206):
        response.close()
        raise status_error(response.status, response.reason, response.headers)
    return response


def status_error(status: int, phrase: str, headers: Any) -> OSError:
    answer = f"the server answered {status} {phrase}"
    if status < 300:
        answer += ", and not with the file"
    if status not in _BUSY:
        return RefusalError(errno.ENOENT if status in (404, 410) else 0, answer)
    error = BusyError(0, answer)
    error.wait = _wait_asked_for(headers)
    return error


def _wait_asked_for(headers: Any) -> float | None:
    """Retry-After has seconds or a date, and that is by the server's clock."""
    told = headers.get("Retry-After", "").strip()
    if told.isascii() and told.isdigit():
        return float(told)
    if (then := time_in(headers, "Retry-After")) is None:
        return None
    now = time_in(headers, "Date")
    return max(round(then - (time() if now is None else now)), 0)


def time_in(headers: Any, name: str) -> float | None:
    with suppress(ValueError, TypeError, OverflowError):
        return timegm(parsedate_to_datetime(headers.get(name)).utctimetuple())
    return None


def origin_of(url: str) -> tuple[str, str | None, int | None]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname, parts.port or _USUAL_PORTS.get(parts.scheme)


def _open(url: str, method: str, headers: dict[str, str], private: dict[str, str]) -> HTTPResponse:
    parts = urlsplit(url)
    if not parts.hostname or parts.port == 0:
        raise ValueError("it names no server")
    user, _, host = parts.netloc.rpartition("@")
    if user:
        name, _, password = user.partition(":")
        private |= _basic_authorisation(unquote(name), unquote(password))
    path, query = (quote(part, safe=punctuation) for part in (parts.path, parts.query))
    address = parts._replace(netloc=host, path=path, query=query, fragment="").geturl()
    first = Request(address, headers={"User-Agent": "stream-tagger", **headers}, method=method)
    for name, value in private.items():
        first.add_unredirected_header(name, value)
    opener = build_opener(_Redirects, ProxyHandler(_proxies()), _Https)
    response: HTTPResponse = opener.open(first, timeout=_TIMEOUT)
    return response


def _proxies() -> dict[str, str]:
    """urllib reads ALL_PROXY, but does not use it. It cannot speak to a SOCKS proxy."""
    proxies = getproxies()
    if "all" in proxies and not proxies["all"].startswith("socks"):
        return dict.fromkeys(_USUAL_PORTS, proxies["all"]) | proxies
    return proxies


class _Https(HTTPSHandler):
    def https_open(self, request: Request) -> HTTPResponse:
        return self.do_open(HTTPSConnection, request, context=_trusting_the_users_certificates())


def _trusting_the_users_certificates() -> ssl.SSLContext:
    """OpenSSL reads SSL_CERT_FILE and SSL_CERT_DIR by itself."""
    context = ssl.create_default_context()
    for variable in _CERTIFICATE_VARIABLES:
        if path := os.environ.get(variable):
            try:
                context.load_verify_locations(*((None, path) if os.path.isdir(path) else (path,)))
            except OSError as error:
                raise RefusalError(0, f"{variable}: cannot read {path}: {reason(error)}") from None
    return context


class _Redirects(HTTPRedirectHandler):
    def redirect_request(self, request: Request, *details: Any) -> Request | None:
        """Keeps the method. The user's headers may be secrets, so they stay with their origin."""
        following = super().redirect_request(request, *details)
        if following is None:
            return None
        if following.type not in _USUAL_PORTS:
            raise RefusalError(0, f"the server redirects to {following.type}, which is not HTTP")
        following.method = request.method
        if origin_of(following.full_url) == origin_of(request.full_url):
            following.unredirected_hdrs.update(request.unredirected_hdrs)
        return following


def _basic_authorisation(name: str, password: str) -> dict[str, str]:
    return {"Authorization": f"Basic {base64.b64encode(f'{name}:{password}'.encode()).decode()}"}


def configured_headers(url: str) -> dict[str, str]:
    """From fsspec's configuration, where a user would keep an access token or allow .netrc."""
    if not find_spec("fsspec"):
        return {}
    conf, (scheme, host, _) = import_extra("fsspec.config", "remote").conf, origin_of(url)
    settings = {**conf.get("https", {}), **conf.get("http", {}), **conf.get(scheme, {})}
    client, headers = settings.get("client_kwargs", {}), {}
    if client.get("trust_env"):
        with suppress(OSError, netrc.NetrcParseError):
            if entry := netrc.netrc(os.environ.get("NETRC")).authenticators(host or ""):
                headers = _basic_authorisation(entry[0], entry[2] or "")
    return {**headers, **client.get("headers", {}), **settings.get("headers", {})}
