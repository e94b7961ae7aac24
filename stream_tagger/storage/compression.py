"""Recognises compressed streams by their content, reads them whole or fails, and writes frames.

Streams are iterators of bytes. An empty piece says that the source has nothing more for now;
every stage passes it on, so that a pipe can be answered before it ends.
"""

import os
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

from .._errors import InputError

_PIECE = 1 << 18  # the most that is decompressed at once, however well the data compresses
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_SKIPPABLE = tuple(bytes([0x50 + kind]) + b"\x2a\x4d\x18" for kind in range(16))
_BZIP2_STARTS = (b"1AY&SY", b"\x17\x72\x45\x38\x50\x90")  # of a block, and of the end


@dataclass(frozen=True)
class Codec:
    suffixes: tuple[str, ...]
    magics: tuple[bytes, ...]
    levels: range
    default_level: int


CODECS = {
    "zstd": Codec((".zst", ".zstd"), (_ZSTD_MAGIC, *_SKIPPABLE), range(-7, 23), 1),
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
_BY_MAGIC = {magic: name for name, codec in CODECS.items() for magic in codec.magics}
_BY_SUFFIX = {suffix: name for name, codec in CODECS.items() for suffix in codec.suffixes}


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
        if not any(len(head) < len(mark) and mark.startswith(head) for mark in marks):
            break
    return head, chain([head], pieces)


def decompressed(pieces: Iterator[bytes], name: str) -> tuple[str, Iterator[bytes]]:
    head, pieces = peek(pieces, tuple(_BY_MAGIC))
    codec = next((codec for magic, codec in _BY_MAGIC.items() if head.startswith(magic)), "none")
    named = split_suffix(name)[1]
    if not head:
        return named, iter(())
    if codec == "none" and any(magic.startswith(head) for magic in CODECS[named].magics):
        raise _truncated(named)
    if codec == "none":
        return codec, pieces
    return codec, _ZstdFrames(pieces).read() if codec == "zstd" else _read_members(pieces, codec)


def _truncated(codec: str) -> InputError:
    return InputError(f"the {codec} data is truncated; fetch or write the file again")


def _corrupt(codec: str, detail: object) -> InputError:
    return InputError(f"the {codec} data is corrupt ({detail}); fetch or write the file again")


class _ZstdFrames:
    """Walks frames block by block: zstandard's readers neither notice a cut nor bound output."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._held, self._at = pieces, b"", 0

    def _wait_for(self, size: int, may_end: bool = False) -> Iterator[bytes]:
        while len(self._held) - self._at < size:
            piece = next(self._pieces, None)
            if piece is None and may_end:
                return
            if piece is None:
                raise _truncated("zstd")
            if not piece:
                yield piece
            self._held, self._at = self._held[self._at :] + piece, 0

    def _take(self, size: int) -> memoryview:
        self._at += size
        return memoryview(self._held)[self._at - size : self._at]

    def read(self) -> Iterator[bytes]:
        import zstandard

        context = zstandard.ZstdDecompressor(max_window_size=1 << 31)
        while True:
            yield from self._wait_for(4, may_end=True)
            magic = self._held[self._at : self._at + 4]
            if not magic:
                return
            if magic in _SKIPPABLE:
                yield from self._skip_frame()
            elif _ZSTD_MAGIC.startswith(magic):
                try:
                    yield from self._read_frame(context.decompressobj(write_size=_PIECE))
                except zstandard.ZstdError as error:
                    raise _corrupt("zstd", str(error).rpartition(": ")[2]) from error
            else:
                raise _corrupt("zstd", "trailing garbage after a frame")

    def _skip_frame(self) -> Iterator[bytes]:
        yield from self._wait_for(8)
        left = int.from_bytes(self._take(8)[4:], "little")
        while left:
            yield from self._wait_for(1)
            left -= len(self._take(min(left, len(self._held) - self._at)))

    def _read_frame(self, frame: Any) -> Iterator[bytes]:
        import zstandard

        yield from self._wait_for(5)
        checksum_size = self._held[self._at + 4] & 4
        size = zstandard.frame_header_size(self._held[self._at : self._at + 5])
        yield from self._wait_for(size)
        frame.decompress(self._take(size))
        last = 0
        while not last:
            yield from self._wait_for(3)
            header = int.from_bytes(self._held[self._at : self._at + 3], "little")
            last, repeats_one_byte = header & 1, header >> 1 & 3 == 1
            size = 3 + (1 if repeats_one_byte else header >> 3) + last * checksum_size
            yield from self._wait_for(size)
            if block := frame.decompress(self._take(size)):
                yield block
        if not frame.eof:
            raise _corrupt("zstd", "a frame does not end where it should")


def _member_reader(codec: str) -> tuple[Callable[[], Any], type[Exception]]:
    if codec == "gzip":
        return partial(zlib.decompressobj, 31), zlib.error
    if codec == "bzip2":
        import bz2

        return bz2.BZ2Decompressor, OSError
    import lzma

    return partial(lzma.LZMADecompressor, lzma.FORMAT_XZ), lzma.LZMAError


def _read_members(pieces: Iterator[bytes], codec: str) -> Iterator[bytes]:
    start_member, failure = _member_reader(codec)
    member, padding = None, 0
    for piece in pieces:
        if not piece:
            yield piece
        while piece:
            if member is None:
                if codec in ("gzip", "xz"):  # tapes and some writers pad with zeros
                    padding += len(piece) - len(piece := piece.lstrip(b"\0"))
                if not piece:
                    break
                if piece[0] != CODECS[codec].magics[0][0]:
                    raise _corrupt(codec, "trailing garbage after a stream")
                member = start_member()
            try:
                while output := member.decompress(piece, _PIECE):
                    yield output
                    if member.eof:
                        break
                    piece = getattr(member, "unconsumed_tail", b"")
            except failure as error:
                raise _corrupt(codec, error) from error
            piece, member = (member.unused_data, None) if member.eof else (b"", member)
    if member is not None:
        raise _truncated(codec)
    if codec == "xz" and padding % 4:
        raise _corrupt(codec, "trailing garbage after a stream")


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
