"""Parquet, through pyarrow. The other modules here import it, so they are imported late."""

import re
from collections.abc import Iterator

from ..._errors import UsageError, import_extra
from ...model.tagsets import KNOWN
from ...storage.source import Source
from ...text.tokeniser import Tokeniser
from ..common.base import (
    CONFIDENCE,
    FILE_FIELDS,
    MODEL,
    OTHER_LAYERS,
    Chunk,
    Format,
    Joiner,
    Reader,
    Setup,
    Writer,
)
from ..common.options import FormatOptions, WritingOptions

_OLDEST_PYARROW = (19, 0, 1)  # 19.0.0 takes most files of later versions for damaged
_FIRST_BYTES = b"PAR1\x15"  # the magic, and how the header of any page or footer starts


def require_pyarrow() -> None:
    version = import_extra("pyarrow", "parquet").__version__
    if tuple(map(int, re.findall(r"\d+", version)[:3])) < _OLDEST_PYARROW:
        raise UsageError(
            f"this needs pyarrow {'.'.join(map(str, _OLDEST_PYARROW))} or later, and {version} is "
            "installed; run: pip install --upgrade pyarrow"
        )
    import_extra("pyarrow.parquet", "parquet")  # which has a library of its own


class Parquet(Format):
    name = "parquet"
    suffixes = (".parquet", ".parq", ".pq")
    is_binary = True
    compresses_itself = True
    is_one_piece = True
    has_schema = True
    has_records = True
    fields = OTHER_LAYERS | {KNOWN, CONFIDENCE, MODEL, FILE_FIELDS}

    def check_options(self, options: WritingOptions) -> None:
        require_pyarrow()
        if options.compression not in (None, "zstd", "gzip", "none"):
            raise UsageError("Parquet is compressed inside, with zstd or gzip or none")

    def claims(self, suffix: str | None, head: bytes, options: FormatOptions) -> bool:
        return head.startswith(_FIRST_BYTES)

    def chunks(
        self, source: Source, options: FormatOptions, tokeniser: Tokeniser | None, eager: bool
    ) -> Iterator[Chunk | None]:
        require_pyarrow()
        from .chunks import chunks_of

        return chunks_of(source, options)

    def reader(self, setup: Setup) -> Reader:
        from .reader import TableReader

        return TableReader(setup)

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from .writer import RowGroupWriter

        return RowGroupWriter(setup, reader)

    def joiner(self, options: WritingOptions) -> Joiner:
        from .joiner import RowGroupJoiner

        return RowGroupJoiner(options)
