"""Reads a shard into batches for training, as a job would read it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from ..._errors import InputError, StreamTaggerError
from ..._log import log
from ...core.batch import Batch
from ...core.words import Words
from ...formats.common.base import Chunk, Setup
from ...formats.registry import ReadingOptions
from ...formats.stream import ShardStream
from ...storage.compression import empty_warning
from ...storage.shards import Shard

T = TypeVar("T")


class ReadChunk(NamedTuple):
    """Valid until the next is read."""

    batch: Batch
    chunk: Chunk
    stream: ShardStream
    was_repaired: bool


def read_chunks(
    shard: Shard, reading: ReadingOptions, setup: Setup, convert: Callable[[ReadChunk], T]
) -> Iterator[T]:
    """Without a tokeniser in `setup`, the shard must have gold tags. Errors name the file."""
    batch = Batch(Words())
    try:
        with ShardStream(shard, reading, needs_tags=setup.tokeniser is None) as stream:
            reader = None
            for chunk in filter(None, stream.chunks(tokeniser=setup.tokeniser)):
                if not chunk.data.strip():
                    continue
                reader = reader or stream.format.reader(setup._replace(header=stream.header))
                batch.labels.clear()
                repairs = reader.read(batch, chunk, stream.encoding).repairs
                for repair in repairs:
                    log.warning("%s:%s", shard.label, repair)
                yield convert(ReadChunk(batch, chunk, stream, bool(repairs)))
        if warning := empty_warning(shard.label, shard.name, stream.bytes_read):
            log.warning("%s", warning)
    except InputError as error:
        raise StreamTaggerError(error.in_file(shard.label)) from error
