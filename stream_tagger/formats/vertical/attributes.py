"""Writes a start tag of VRT, with names and values that both XML and CWB take."""

import re
from collections.abc import Mapping
from functools import lru_cache

_NOT_IN_A_NAME = re.compile(r"[^a-z0-9_]")  # by CWB's rule
_NOT_IN_A_VALUE = re.compile('[\0-\x1f\ud800-\udfff\ufffe\uffff&<>"]')
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}


def start_tag(element: str, attributes: Mapping[str, str | list[str]], ending: str = ">") -> bytes:
    """A list is written as CWB's feature set."""
    tag = f"<{element}"
    for name, value in zip(written_names(*attributes), attributes.values(), strict=True):
        text = value if isinstance(value, str) else _feature_set(value)
        tag += f' {name}="{_NOT_IN_A_VALUE.sub(_replacement, text)}"'
    return f"{tag}{ending}\n".encode()


@lru_cache(256)
def written_names(*names: str) -> tuple[str, ...]:
    """A name that had to be changed yields to one that did not."""
    written: dict[str, None] = {}
    for given in names:
        name = _NOT_IN_A_NAME.sub("_", given.lower())
        if not name[:1].isalpha() or name.startswith("xml"):
            name = f"x_{name}"
        while name in written or (name != given and name in names):
            name += "_"
        written[name] = None
    return tuple(written)


def _feature_set(items: list[str]) -> str:
    return "|" + "".join(item.replace("|", "\u00a6") + "|" for item in items if item)


def _replacement(found: re.Match[str]) -> str:
    return _ESCAPES.get(found[0], " ")
