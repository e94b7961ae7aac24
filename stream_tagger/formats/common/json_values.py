"""Between JSON and the values that other formats hold."""

import json
import re
from itertools import chain
from typing import Any

_NOT_FINITE = re.compile(r'("(?:[^"\\]++|\\.)*+")|NaN|-?Infinity')  # outside strings
_ESCAPE = re.compile(r"\\(?:\\|u[dD][89abAB]..\\u[dD][c-fC-F]..|(u[dD][89a-fA-F]..))")


def without_lone_escapes(text: str) -> str:
    """JSON may hold half of a surrogate pair, and UTF-8 may not."""
    if "\\ud" not in text and "\\uD" not in text:
        return text
    return _ESCAPE.sub(lambda match: "\ufffd" if match[1] else match[0], text)


def as_json(value: Any) -> str:
    """Dates are written as ISO 8601 has them, bytes in base64, and NaN as null."""
    text = _ENCODER.encode(value)
    if "NaN" in text or "Infinity" in text:
        return _NOT_FINITE.sub(lambda match: match[1] or "null", text)
    return text


def is_deeper_than(limit: int, value: dict[str, Any] | list[Any]) -> bool:
    level = [value]
    for _ in range(limit):
        insides = (item.values() if isinstance(item, dict) else item for item in level)
        inner = list(chain.from_iterable(insides))
        if {dict, list}.isdisjoint(map(type, inner)):
            return False
        level = [item for item in inner if isinstance(item, dict | list)]
    return True


def as_string(value: Any) -> str:
    if isinstance(value, bytes):
        from base64 import b64encode

        return b64encode(value).decode()
    return str(value.isoformat() if hasattr(value, "isoformat") else value)


_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=as_string)
