"""The bytes of a model file: a prefix, a msgpack header, then aligned arrays."""

import struct
from collections.abc import Mapping
from typing import Any

import msgpack

from ..core.checksum import crc32

MAGIC = b"\x89STAGGER"
FORMAT_VERSION = 5
PREFIX = struct.Struct("<8sIII")  # magic, version, CRC-32 of all after the prefix, header size
ALIGNMENT = 64


def _padding(size: int) -> bytes:
    return bytes(-size % ALIGNMENT)


def encode(header: Mapping[str, Any], sections: Mapping[str, bytes | memoryview]) -> bytes:
    import hashlib

    table, body = {}, bytearray()
    for name, data in sections.items():
        table[name] = [len(body), len(data)]
        body += data
        body += _padding(len(data))
    described = {**header, "sections": table}
    described.pop("hash", None)
    digest = hashlib.sha256(msgpack.packb(described) + body).hexdigest()
    packed: bytes = msgpack.packb({**described, "hash": digest})
    rest = packed + _padding(PREFIX.size + len(packed)) + body
    return PREFIX.pack(MAGIC, FORMAT_VERSION, crc32(rest), len(packed)) + rest


def decode(data: memoryview) -> tuple[dict[str, Any], dict[str, memoryview]]:
    """The header, and each section as a view of `data`. Raises ValueError with the cause."""
    if len(data) < PREFIX.size or data[: len(MAGIC)] != MAGIC:
        raise ValueError("not a stream-tagger model")
    _, version, checksum, header_size = PREFIX.unpack_from(data)
    if version > FORMAT_VERSION:
        raise ValueError(
            f"the model has format version {version}, newer than this program reads "
            f"({FORMAT_VERSION}); upgrade stream-tagger"
        )
    if version < 1 or crc32(data[PREFIX.size :]) != checksum:
        raise ValueError("the model is damaged or truncated; copy or train it again")
    header_end = PREFIX.size + header_size
    body = data[header_end + len(_padding(header_end)) :]
    try:
        header = msgpack.unpackb(data[PREFIX.size : header_end])
        sections = {}
        for name, (start, size) in header["sections"].items():
            if start % ALIGNMENT or not 0 <= start <= start + size <= len(body):
                raise ValueError(f"section {name} lies outside the file")
            sections[name] = body[start : start + size]
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise ValueError(f"the model is damaged ({error})") from error
    return header, sections
