"""Keeps the start of the treebanks, from which the tokeniser learns."""

from collections.abc import Hashable

from ...formats.common.base import Format, SurfaceToken
from .reading import ReadChunk

_MOST_BYTES, _MOST_TOKENS = 48 << 20, 500_000  # these bound the memory that it needs
_LIGHT = 0.5  # a treebank that weighs no more was probably tokenised by a program
_ENOUGH_TOKENS = 5000  # of the others, to do without the light ones


class _Chunks:
    def __init__(self) -> None:
        self.kept: list[tuple[Format, Hashable, bytes]] = []
        self.size = self.tokens = 0

    def add(self, read: ReadChunk) -> None:
        if self.size < _MOST_BYTES and self.tokens < _MOST_TOKENS:
            self.kept.append((read.stream.format, read.stream.header, read.chunk.data))
            self.size += len(read.chunk.data)
            self.tokens += read.batch.token_count


class SurfaceSample:
    def __init__(self) -> None:
        self._heavy, self._light = _Chunks(), _Chunks()

    def add(self, read: ReadChunk, weight: float) -> None:
        (self._heavy if weight > _LIGHT else self._light).add(read)

    def sentences(self) -> list[list[SurfaceToken]]:
        """As their raw text had them."""
        light = self._light.kept if self._heavy.tokens < _ENOUGH_TOKENS else []
        return [
            tokens
            for format, header, data in self._heavy.kept + light
            for tokens in format.surface_tokens(data, header)
        ]
