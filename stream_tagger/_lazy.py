"""Puts off what is slow to make until it is used, since most runs use little of it."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any, AnyStr, TypeVar, cast

T = TypeVar("T")


class _StandIn:
    def __init__(self, make: Callable[[], object]) -> None:
        self._make = cache(make)

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._make(), name)
        if callable(found):  # so that the next call costs nothing more
            setattr(self, name, found)
        return found


def lazily(make: Callable[[], T]) -> T:
    """It has the object's attributes, to read, and is not otherwise like it."""
    return cast(T, _StandIn(make))


def lazy_pattern(pattern: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    return lazily(lambda: re.compile(pattern, flags))
