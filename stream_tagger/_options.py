"""Declares an option once, for the command line, job files and the Python API."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Self, TypeVar, cast, dataclass_transform

from ._errors import UsageError, suggestion

T = TypeVar("T")


class Spec(NamedTuple):
    default: Any
    help: str
    group: str
    parse: Callable[[str], Any] = str
    metavar: str | None = None
    choices: Collection[str] | None = None
    least: float | None = None
    most: float | None = None
    kinds: Sequence[str] | None = None  # of model that a training option applies to

    @property
    def names_files(self) -> bool:
        return self.metavar in ("FILE", "INPUT")


def option(default: T, help: str, group: str, **details: Any) -> T:
    if isinstance(default, int | float):
        details.setdefault("parse", type(default))
    return cast(T, Spec(default, help, group, **details))


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass_transform(kw_only_default=True, frozen_default=True)
class OptionSet:
    """Much like a frozen dataclass, whose generated code would take a fifth of a start."""

    _specs: ClassVar[dict[str, Spec]] = {}

    def __init_subclass__(cls) -> None:
        """The last base's options come first."""
        members = (member for base in reversed(cls.__mro__) for member in vars(base).items())
        cls._specs = {name: spec for name, spec in members if isinstance(spec, Spec)}

    def __init__(self, **values: Any) -> None:
        for name in values.keys() - self._specs.keys():
            raise TypeError(f"{type(self).__name__} has no option {name}")
        vars(self).update({name: spec.default for name, spec in self._specs.items()} | values)
        self.__post_init__()

    def __post_init__(self) -> None:
        for name, spec in self._specs.items():
            value = getattr(self, name)
            if value is not None and value is not spec.default:
                object.__setattr__(self, name, _checked(name, spec, value, spec.default))

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{name} cannot be changed; use `replace`")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.changed() == other.changed()

    def __hash__(self) -> int:
        return hash(tuple(self.changed().items()))

    def __repr__(self) -> str:
        given = (f"{name}={value!r}" for name, value in self.changed().items())
        return f"{type(self).__name__}({', '.join(given)})"

    def replace(self, **changes: Any) -> Self:
        return type(self)(**self.changed() | changes)

    @classmethod
    def specs(cls) -> dict[str, Spec]:
        return cls._specs

    @classmethod
    def default(cls, name: str) -> Any:
        return cls._specs[name].default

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
    if spec.choices is not None and value not in spec.choices:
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
