"""Opens a shard in its format."""

from collections.abc import Iterator

from ..storage.shards import Shard
from ..storage.source import Source
from ..text.tokeniser import Tokeniser
from .base import Chunk, Format
from .registry import DEFAULT_FORMAT, ReadingOptions, declared_format, format_by_content


class ShardStream(Source):
    format: Format
    looks_like: Format | None = None  # if it is read as text, and yet plainly has this format

    def __init__(
        self,
        shard: Shard,
        options: ReadingOptions,
        needs_tags: bool = False,
        start: tuple[int, int] = (0, 0),
    ) -> None:
        """Only where gold tags are needed does the content decide the format."""
        self._declared = declared_format(shard.name, options)
        is_binary = self._declared is not None and self._declared.is_binary
        super().__init__(shard, options.encoding, start, is_text=not is_binary)
        self._options = options
        self._needs_tags = needs_tags

    def _open(self) -> None:
        super()._open()
        if self._declared:
            self._declared.check_head(self.head, self._options)
            self.format = self._declared
        elif self._needs_tags:
            self.format = format_by_content(self.head, self._options) or DEFAULT_FORMAT
        else:
            self.format = DEFAULT_FORMAT
            self.looks_like = format_by_content(self.head, self._options)

    def chunks(
        self, eager: bool = False, tokeniser: Tokeniser | None = None
    ) -> Iterator[Chunk | None]:
        return self.format.chunks(self, self._options, tokeniser, eager)
