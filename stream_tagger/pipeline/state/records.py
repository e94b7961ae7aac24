"""What a job remembers of each shard, and the bytes in which it is stored."""

import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

import msgpack

from ..._errors import StreamTaggerError
from ...core.checksum import crc32
from ...formats.common.base import Schemas
from ...storage.files import Stamp

MAGIC = b"\x89STSTATE"
# Version 1 lacks a record's source and volume, and the last good run's shards; 2 lacks its rules,
# and 3 what waits for a later chunk, and its schemas.
FORMAT_VERSION = 4
# Raise this when the same model and options come to cut chunks, tokens or sentences elsewhere, or
# to write them in another way.
RULES = 5
PREFIX = struct.Struct("<8sII")  # magic, version, CRC-32 of the msgpack map that follows


class Extent(NamedTuple):
    """The first bytes of a file, and a cheap way to tell that the file has not changed."""

    size: int = 0
    checksum: int = 0
    stamp: Stamp | None = None

    @property
    def content(self) -> str:
        """Tells one file's bytes from another's, whatever their names."""
        return f"{self.size}:{self.checksum:08x}"


class Volume(NamedTuple):
    """How much text there was, and how much of it --on-error left out."""

    lines: int = 0
    size: int = 0
    skipped_lines: int = 0
    skipped_size: int = 0

    def plus(self, other: "Volume") -> "Volume":
        return Volume(*map(sum, zip(self, other, strict=True)))


class Waiting(NamedTuple):
    """The frames that a Seam has left for a later chunk."""

    heading: bytes = b""
    ending: bytes = b""

    @property
    def closing(self) -> bytes:
        """What was never opened needs no ending."""
        return b"" if self.heading else self.ending


class Record(NamedTuple):
    model: str  # its hash
    options: dict[str, Any]  # those that affect results
    input: Extent = Extent()
    output: Extent = Extent()
    chunks: int = 0  # that the output holds
    done: bool = False
    owns_output: bool = False  # a job wrote whatever has the output's final name
    counts: bytes = b"\x80"  # packed
    notes: Sequence[str] = ()
    seconds: float = 0.0
    source: str | None = None  # the input's location
    volume: Volume = Volume()
    rules: int = RULES
    heading: bytes = b""  # this and the next are the document's Waiting
    ending: bytes = b""
    paragraph: Waiting = Waiting()
    schemas: Schemas | None = None  # of a finished output that has one

    def pack(self) -> bytes:
        return pack(self._asdict())

    @classmethod
    def of(cls, fields: dict[str, Any] | None) -> "Record | None":
        if fields is None:
            return None
        fields["input"], fields["output"] = Extent(*fields["input"]), Extent(*fields["output"])
        fields["volume"] = Volume(*fields.get("volume", ()))
        fields["paragraph"] = Waiting(*fields.get("paragraph", ()))
        fields["schemas"] = Schemas(*fields["schemas"]) if fields.get("schemas") else None
        return cls(**{"rules": 0, **fields})


def pack(fields: dict[str, Any]) -> bytes:
    body: bytes = msgpack.packb(fields)
    return PREFIX.pack(MAGIC, FORMAT_VERSION, crc32(body)) + body


def unpack(data: bytes | None, name: str) -> dict[str, Any] | None:
    """None if the state is missing or damaged: doing the work again is always safe."""
    if data is None or len(data) < PREFIX.size:
        return None
    magic, version, checksum = PREFIX.unpack_from(data)
    if magic == MAGIC and version > FORMAT_VERSION:
        raise StreamTaggerError(
            f"{name}: the job state has format version {version}, newer than this program reads "
            f"({FORMAT_VERSION}); upgrade stream-tagger"
        )
    body = data[PREFIX.size :]
    return dict(msgpack.unpackb(body)) if magic == MAGIC and crc32(body) == checksum else None
