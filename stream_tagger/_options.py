"""Declares an option once, for the command line, job files and the Python API."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self, TypeVar

from ._errors import UsageError, suggestion

T = TypeVar("T")


@dataclass(frozen=True)
class Spec:
    help: str
    group: str
    parse: Callable[[str], Any] = str
    metavar: str | None = None
    choices: Sequence[str] | None = None
    least: float | None = None
    most: float | None = None
    kinds: Sequence[str] | None = None  # of model that a training option applies to

    @property
    def names_files(self) -> bool:
        return self.metavar in ("FILE", "INPUT")


def option(default: T, help: str, group: str, **details: Any) -> T:
    if isinstance(default, int | float):
        details.setdefault("parse", type(default))
    return field(default=default, metadata={"spec": Spec(help, group, **details)})


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class OptionSet:
    def __post_init__(self) -> None:
        for name, spec in self.specs().items():
            value = getattr(self, name)
            if value is not None:
                object.__setattr__(self, name, _checked(name, spec, value, self.default(name)))

    @classmethod
    def specs(cls) -> dict[str, Spec]:
        return {item.name: item.metadata["spec"] for item in fields(cls)}

    @classmethod
    def default(cls, name: str) -> Any:
        return cls.__dataclass_fields__[name].default

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        for name in keywords.keys() - cls.specs().keys():
            raise UsageError(f"there is no option {name}{suggestion(name, list(cls.specs()))}")
        return cls(**{name: value for name, value in keywords.items() if value is not None})

    def files(self) -> list[str]:
        """The files that the options name."""
        values = [getattr(self, n) for n, spec in self.specs().items() if spec.names_files]
        return [
            path
            for value in values
            if value
            for path in ([value] if isinstance(value, str) else value)
        ]

    def changed(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = {name: getattr(self, name) for name in self.specs()}
        return {name: value for name, value in values.items() if value != self.default(name)}


def _checked(name: str, spec: Spec, value: Any, default: Any) -> Any:
    if isinstance(default, tuple):
        values = [value] if isinstance(value, str | os.PathLike) else value
        return tuple(_checked(name, spec, item, None) for item in values)
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    wanted: dict[Any, Any] = {str: str, bool: bool, float: int | float}
    if not isinstance(value, wanted.get(spec.parse, int)):
        raise UsageError(f"{flag(name)} cannot be {value!r}")
    if spec.choices and value not in spec.choices:
        raise UsageError(f"{flag(name)} must be one of {', '.join(spec.choices)}, not {value!r}")
    if spec.least is not None and not value >= spec.least:
        raise UsageError(f"{flag(name)} must be at least {spec.least}, not {value}")
    if spec.most is not None and not value <= spec.most:
        raise UsageError(f"{flag(name)} must be at most {spec.most}, not {value}")
    return value


def size(text: str) -> int:
    """A number of bytes such as 4096, 512K or 64M."""
    digits = text.upper().removesuffix("B").removesuffix("I")
    shift = {"K": 10, "M": 20, "G": 30}.get(digits[-1:], 0)
    return int(digits[:-1] if shift else digits) << shift
