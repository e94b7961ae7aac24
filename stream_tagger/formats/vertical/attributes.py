"""Writes a start tag of VRT, with names and values that both XML and CWB take."""

import re
from collections.abc import Mapping

_NOT_IN_A_NAME = re.compile(r"[^a-z0-9_]")  # by CWB's rule
_NOT_IN_A_VALUE = re.compile("[\0-\x1f\ud800-\udfff\ufffe\uffff]")


def start_tag(element: str, attributes: Mapping[str, str | list[str]], ending: str = ">") -> bytes:
    """A name that had to be changed yields to one that did not. A list is CWB's feature set."""
    written: dict[str, str] = {}
    for given, value in attributes.items():
        name = _NOT_IN_A_NAME.sub("_", given.lower())
        if not name[:1].isalpha() or name.startswith("xml"):
            name = f"x_{name}"
        while name in written or (name != given and name in attributes):
            name += "_"
        written[name] = _escaped(value if isinstance(value, str) else _feature_set(value))
    members = "".join(f' {name}="{value}"' for name, value in written.items())
    return f"<{element}{members}{ending}\n".encode()


def _feature_set(items: list[str]) -> str:
    return "|" + "".join(item.replace("|", "\u00a6") + "|" for item in items if item)


def _escaped(value: str) -> str:
    value = _NOT_IN_A_VALUE.sub(" ", value).replace("&", "&amp;")
    return value.replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")
