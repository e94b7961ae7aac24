"""The records of outputs that were finished together, which share two files.

One holds the records, and the other says where each lies. That index is linked under the name of
each output's own record. So a name still stands for the latest record of one output, and a copy of
the folder that loses the links is no larger than if each had its own.
"""

from collections.abc import Mapping
from itertools import accumulate
from typing import Any, NamedTuple

from ...storage.files import unique_word
from ...storage.job_folders import STATE
from .records import pack

INDEX, RECORDS = ".index", ".records"  # after a group's word
_KEY_BYTES = 16


class Group(NamedTuple):
    group: str  # a random word
    keys: bytes
    bounds: list[int]  # of their records

    @classmethod
    def of(cls, records: Mapping[str, bytes]) -> "Group":
        bounds = list(accumulate(map(len, records.values()), initial=0))
        return cls(unique_word(), bytes.fromhex("".join(records)), bounds)

    @classmethod
    def described_by(cls, fields: dict[str, Any] | None) -> "Group | None":
        return cls(**fields) if fields and "group" in fields else None

    def pack(self) -> bytes:
        return pack(self._asdict())

    def name(self, suffix: str) -> str:
        return f"{STATE}/{self.group}{suffix}"

    def members(self) -> list[str]:
        return self.keys.hex(" ", _KEY_BYTES).split()

    def place_of(self, key: str) -> tuple[int, int]:
        """Where its record starts, and how long that is: 0 if it has none."""
        at, misfit = divmod(self.keys.find(bytes.fromhex(key)), _KEY_BYTES)
        return (0, 0) if misfit else (self.bounds[at], self.bounds[at + 1] - self.bounds[at])
