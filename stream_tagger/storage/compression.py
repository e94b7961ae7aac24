"""Recognises compressed streams by their content, reads them whole or fails, and writes frames.

Streams are iterators of bytes. An empty piece says that the source has nothing more for now;
every stage passes it on, so that a pipe can be answered before it ends.
"""

import os
import sys
import zlib
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from itertools import chain
from typing import Any, NamedTuple

from .._errors import InputError

_PIECE = 1 << 18  # the most that is decompressed at once, however well the data compresses
_FED = 1 << 16  # at once; a decompressor copies what is left over at each member's end
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
SKIPPABLE = tuple(bytes([0x50 + kind]) + b"\x2a\x4d\x18" for kind in range(16))
_BZIP2_STARTS = (b"1AY&SY", b"\x17\x72\x45\x38\x50\x90")  # of a block, and of the end

Reading = Callable[[Iterator[bytes]], Iterator[bytes]]


class Codec(NamedTuple):
    suffixes: tuple[str, ...]
    magics: tuple[bytes, ...]
    levels: range
    default_level: int


CODECS = {
    "zstd": Codec((".zst", ".zstd"), (ZSTD_MAGIC, *SKIPPABLE), range(-7, 23), 1),
    "gzip": Codec((".gz",), (b"\x1f\x8b",), range(10), 1),
    "bzip2": Codec(
        (".bz2",),
        tuple(b"BZh%d%b" % (level, start) for level in range(1, 10) for start in _BZIP2_STARTS),
        range(1, 10),
        9,
    ),
    "xz": Codec((".xz",), (b"\xfd7zXZ\x00",), range(10), 1),
    "none": Codec(("",), (), range(-7, 23), 0),
}
_MAGICS = tuple(magic for codec in CODECS.values() for magic in codec.magics)
_LONGEST_MARK = max(map(len, _MAGICS))  # byte-order marks are shorter
_BY_SUFFIX = {suffix: name for name, codec in CODECS.items() for suffix in codec.suffixes}


@lru_cache(16)  # it is asked of one name several times in a row
def split_suffix(name: str) -> tuple[str, str]:
    """A file name without its compression suffix, and the codec that the suffix names."""
    stem, suffix = os.path.splitext(name)
    codec = _BY_SUFFIX.get(suffix.lower(), "none")
    return (name, codec) if codec == "none" else (stem, codec)


def empty_warning(label: str, name: str, size: int) -> str | None:
    """Even no text at all compresses to a few bytes."""
    if size or (codec := split_suffix(name)[1]) == "none":
        return None
    return f"{label} is empty (0 bytes), which no {codec} file is; did its download fail?"


def peek(pieces: Iterator[bytes], marks: tuple[bytes, ...]) -> tuple[bytes, Iterator[bytes]]:
    """Enough of a stream's start to tell whether it has one of the marks, and the whole stream."""
    head = b""
    for piece in pieces:
        head += piece
        if len(head) >= _LONGEST_MARK or not any(
            len(head) < len(mark) and mark.startswith(head) for mark in marks
        ):
            break
    return head, chain([head], pieces)


def decompressed(
    pieces: Iterator[bytes], name: str, read_zstd: Reading | None = None
) -> tuple[str, Iterator[bytes]]:
    head, pieces = peek(pieces, _MAGICS)
    codec = next((name for name, codec in CODECS.items() if head.startswith(codec.magics)), "none")
    named = split_suffix(name)[1]
    if not head:
        return named, iter(())
    if codec == "none" and _may_start_member(head, named):
        raise _truncated(named)
    if codec == "none":
        return codec, pieces
    if codec == "zstd" and read_zstd:
        return codec, read_zstd(pieces)
    return codec, read_members(pieces, codec)


def _truncated(codec: str) -> InputError:
    return InputError(f"the {codec} data is truncated; fetch or write the file again")


def _corrupt(codec: str, detail: object) -> InputError:
    return InputError(f"the {codec} data is corrupt ({detail}); fetch or write the file again")


def _unreadable(codec: str, detail: str) -> InputError:
    """Fetching it again helps only if the file is at fault."""
    if "dictionary" in detail.lower():
        return InputError(
            f"the {codec} data was compressed with a dictionary; "
            "decompress it with that first, as in: zstd -dc -D DICTIONARY FILE | stream-tag"
        )
    if "not enough memory" in detail:
        return InputError(f"out of memory in decompressing the {codec} data")
    return _corrupt(codec, detail)


@cache
def _member_reader(codec: str) -> tuple[Callable[[], Any], type[Exception]]:
    """Starts a decompressor for one member, or frame; and the error that it raises."""
    if codec == "zstd":
        # The zstandard package can bound its output or tell where a frame ends, but not both.
        if sys.version_info >= (3, 14):
            from compression import zstd
        else:
            from backports import zstd
        any_window: dict[int, int] = {zstd.DecompressionParameter.window_log_max: 31}
        return partial(zstd.ZstdDecompressor, options=any_window), zstd.ZstdError
    if codec == "gzip":
        return partial(zlib.decompressobj, 31), zlib.error
    if codec == "bzip2":
        import bz2

        return bz2.BZ2Decompressor, OSError
    import lzma

    return partial(lzma.LZMADecompressor, lzma.FORMAT_XZ), lzma.LZMAError


def read_members(pieces: Iterator[bytes], codec: str) -> Iterator[bytes]:
    start_member, failure = _member_reader(codec)
    member = None
    padding = 0
    for piece in _in_portions(pieces):
        if not piece:
            yield piece
        while piece:
            if member is None:
                if codec in ("gzip", "bzip2", "xz"):  # tapes and some writers pad with zeros
                    unpadded = piece.lstrip(b"\0")
                    padding += len(piece) - len(unpadded)
                    piece = unpadded
                if not piece:
                    break
                if not _may_start_member(piece, codec):
                    raise _corrupt(codec, "trailing garbage after a stream")
                member = start_member()
            try:
                yield from _output_of(member, piece)
            except failure as error:
                raise _unreadable(codec, str(error).rpartition("Zstandard data: ")[2]) from error
            if not member.eof:
                break
            piece = member.unused_data
            member = None
    if member is not None:
        raise _truncated(codec)
    if codec == "xz" and padding % 4:
        raise _corrupt(codec, "trailing garbage after a stream")


def _may_start_member(piece: bytes, codec: str) -> bool:
    magics = CODECS[codec].magics
    return piece.startswith(magics) or any(magic.startswith(piece) for magic in magics)


def _in_portions(pieces: Iterator[bytes]) -> Iterator[bytes]:
    for piece in pieces:
        if not piece:
            yield piece
        for start in range(0, len(piece), _FED):
            yield piece[start : start + _FED]


def _output_of(member: Any, piece: bytes) -> Iterator[bytes]:
    while not member.eof and (output := member.decompress(piece, _PIECE)):
        yield output
        piece = getattr(member, "unconsumed_tail", b"")  # the others keep it themselves


def level_problem(codec: str, level: int) -> str | None:
    levels = CODECS[codec].levels
    if level in levels:
        return None
    return f"--level for {codec} must be from {levels[0]} to {levels[-1]}"


def compressor(codec: str, level: int | None) -> Callable[[bytes | memoryview], bytes]:
    """Makes whole frames, which may be concatenated, and which depend on nothing but the data."""
    if level is None:
        level = CODECS[codec].default_level
    if problem := level_problem(codec, level):
        raise InputError(problem)
    if codec == "zstd":
        import zstandard

        return zstandard.ZstdCompressor(level=level, write_checksum=True).compress
    if codec == "gzip":
        return partial(zlib.compress, level=level, wbits=31)
    if codec == "bzip2":
        import bz2

        return partial(bz2.compress, compresslevel=level)
    if codec == "xz":
        import lzma

        return partial(lzma.compress, preset=level)
    return bytes
