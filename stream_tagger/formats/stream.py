"""Opens a shard in its format."""

import re
from collections.abc import Hashable, Iterator

from .._errors import InputError
from ..storage.compression import Reading
from ..storage.shards import Shard
from ..storage.source import Source
from ..text.tokeniser import Tokeniser
from .common.base import Chunk, Format
from .common.foreign import foreign_kind
from .registry import DEFAULT_FORMAT, ReadingOptions, format_by_content, format_of

# A whole line that is no treebank's comment.
_TELLING_LINE = re.compile(rb"(?m)^(?!(?:\xef\xbb\xbf)?# (?:new(?:doc|par)|.*=)).*\n")


class ShardStream(Source):
    format: Format
    header: Hashable
    looks_like: Format | None = None  # if it is read as text, and yet seems to have this format

    def __init__(
        self,
        shard: Shard,
        options: ReadingOptions,
        needs_tags: bool = False,
        start: tuple[int, int] = (0, 0),
        read_zstd: Reading | None = None,
    ) -> None:
        """Where gold tags are needed, text is no use, so the content's mere look decides."""
        super().__init__(shard, options.encoding, start, read_zstd)
        self._options = options
        self._needs_tags = needs_tags

    def _is_text(self, first_bytes: bytes) -> bool:
        format = format_of(self.shard.name, first_bytes, self._options)
        text_will_do = bool(self._options.input_format)
        if problem := foreign_kind(self.shard.name, first_bytes, text_will_do):
            raise InputError(problem)
        return not (format and format.is_binary)

    def _is_enough(self, head: bytes) -> bool:
        if self._needs_tags or not _TELLING_LINE.search(head):
            return False
        format = format_of(self.shard.name, head, self._options) or DEFAULT_FORMAT
        return format.is_enough(head, self._options)

    def _open(self) -> None:
        super()._open()
        found = format_of(self.shard.name, self.head, self._options)
        if self._needs_tags and not (found and (found.may_have_tags or self._options.input_format)):
            found = format_by_content(self.head, self._options) or found
        elif found is None:
            self.looks_like = format_by_content(self.head, self._options)
        self.format = found or DEFAULT_FORMAT
        self.header = self.format.header(self.head, self._options)

    def chunks(
        self, eager: bool = False, tokeniser: Tokeniser | None = None
    ) -> Iterator[Chunk | None]:
        return self.format.chunks(self, self._options, tokeniser, eager)
