"""Makes names, tags and URLs fit to show: no command to a terminal, and no secret."""

import re

from ._lazy import lazy_pattern

# Control characters, line separators, and the marks that change the direction of text.
UNSAFE = lazy_pattern("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")

# Outside HTTP, "?" is also a wildcard and "name@" a container, so only "?key=" and "user:word@" go.
_WEB_URL = lazy_pattern(r"(https?://)(?:[^/?#]*@)?([^?#]*).*", re.DOTALL | re.IGNORECASE)
_STORE_URL = lazy_pattern(
    r"([a-z][a-z0-9+]+://)(?:[^/@:]*:[^/]*@)?(.*?)(?:\?[^/?]*=.*)?", re.DOTALL
)
_URL_IN_TEXT = lazy_pattern(r"""\b[a-z][a-z0-9+]{1,20}://\S*[^\s:;,.'")]""", re.IGNORECASE)


def visible(text: str) -> str:
    """Each unsafe character is spelled as in Python, such as \\x1b."""
    return UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def without_secrets(path: str) -> str:
    """A URL without its query and password. Anything else stays as it is."""
    match = _WEB_URL.fullmatch(path) or _STORE_URL.fullmatch(path)
    return match[1] + match[2] if match else path


def safe_message(text: str) -> str:
    """One line. Other libraries' errors quote URLs whole, so those are looked for in the text."""
    return visible(without_secrets_in(text))


def without_secrets_in(text: str) -> str:
    return _URL_IN_TEXT.sub(lambda match: without_secrets(match[0]), text)
