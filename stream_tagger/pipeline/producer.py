"""The producer and the collector: a loop that keeps a bounded, ordered queue of work in flight."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial

from .._errors import InputError
from ..formats.vertical import may_hold_confidence
from ..storage.shards import Shard
from ..storage.source import ShardStream
from .executors.pool import Errand, Pool, Ticket
from .job_statistics import Ledger
from .outputs import Recipe
from .shard_writers import Background, Sink
from .signals import uninterrupted
from .state.records import Extent

_CHUNKS_A_WORKER = 4  # in flight or waiting for their turn; this bounds memory
_LONGEST_QUEUE = 4096  # shards that are done, or need nothing, behind a slow one
_MOST_COMMITS = 32  # each holds a file open


class Flow:
    def __init__(self, pool: Pool, ledger: Ledger) -> None:
        self._pool, self._options, self._ledger = pool, pool.engine.options, ledger
        # With a sink, a ticket is a chunk and anything else ends the shard.
        self._queue: deque[tuple[Sink | Shard, Ticket | InputError | None, Extent]] = deque()
        self._chunks, self._most_chunks = 0, _CHUNKS_A_WORKER * pool.size
        self._unfinished: Sink | None = None  # the one sink that may hold an open file

    def run(self, work: Iterable[Sink | Errand]) -> None:
        try:
            for item in work:
                if not isinstance(item, Sink):
                    ticket = Ticket(item, partial(self._ledger.glimpse, item.shard))
                    self._queue.append((item.shard, self._pool.submit(ticket), Extent()))
                elif item.status in ("skipped", "failed"):
                    self._queue.append((item, None, Extent()))
                else:
                    self._produce(item)
                self._collect()
            self._collect(everything=True)
        finally:
            with uninterrupted():
                self._pool.close()
                if self._unfinished:
                    self._unfinished.suspend()

    def _produce(self, sink: Sink) -> None:
        shard, options, to_skip = sink.shard, self._options, sink.chunks
        alone = self._ledger.progress.shards == 1
        self._collect(everything=shard.stamp is None)  # opening a pipe may wait for long
        try:
            start = sink.read.size, sink.read.checksum
            with ShardStream(shard, options, sink.needs_tags, start) as stream:
                recipe = sink.open(stream)
                self._warn_of_format(stream, shard, recipe)
                for chunk in stream.chunks(sink.eager, self._pool.engine.tokeniser):
                    if chunk and to_skip:
                        to_skip -= 1
                        self._ledger.tick()
                        continue
                    if chunk:
                        trifle = alone and len(chunk.data) < options.chunk_bytes
                        ticket = self._pool.submit(Ticket((chunk, recipe)), trifle)
                        self._queue.append((sink, ticket, _extent(stream)))
                        self._chunks += 1
                    self._collect(everything=not chunk)
                    if sink.error:
                        break
                self._queue.append((sink, None, _extent(stream)))
        except InputError as error:
            self._queue.append((sink, error, Extent()))

    def _warn_of_format(self, stream: ShardStream, shard: Shard, recipe: Recipe) -> None:
        if (other := stream.looks_like) and other != stream.format:
            self._ledger.warn(
                f"{shard.label} looks like the {other} format but is read as text; "
                f"give --input-format {other}, or --input-format text if that is right",
                topic=other,
            )
        is_vertical = recipe.input_format == recipe.output_format == "vertical"
        if is_vertical and may_hold_confidence(stream.head):
            self._ledger.warn(
                f"the last column of {shard.label} looks like an earlier tagging's confidence; "
                "it is kept, since it may be your own, but it says nothing about the new tags",
                topic="confidence",
            )

    def _collect(self, everything: bool = False) -> None:
        """Pass on what is ready, and wait for more while too much is in flight."""
        while self._queue:
            owner, item, read = self._queue[0]
            if isinstance(item, Ticket) and item.result is None:
                crowded = self._chunks > self._most_chunks or len(self._queue) > _LONGEST_QUEUE
                if not (everything or crowded):
                    return
                self._pool.receive()
                self._ledger.tick()
                continue
            self._queue.popleft()
            if isinstance(owner, Sink):
                self._chunks -= isinstance(item, Ticket)
                if owner.status not in ("skipped", "failed"):
                    self._deliver(owner, item, read)
                if not isinstance(item, Ticket):
                    self._ledger.close(owner)
            elif isinstance(item, Ticket) and isinstance(item.result, Ledger):
                self._ledger.absorb(item.result, owner, str(item.worker))
            elif isinstance(item, Ticket):
                self._ledger.fail(owner, InputError(*item.result.failure).in_file(owner.label))

    def _deliver(self, sink: Sink, item: Ticket | InputError | None, read: Extent) -> None:
        self._unfinished = sink
        try:
            if isinstance(item, InputError):
                raise item
            if item is None:
                with uninterrupted():
                    sink.finish(read)
                    self._unfinished = None
            elif item.result.failure:
                raise InputError(*item.result.failure)
            else:
                sink.add(item.result, read)
                self._ledger.advance(sink.shard, str(item.worker), item.result, read.size)
        except InputError as error:
            with uninterrupted():
                sink.fail(error.in_file(sink.shard.label))


def _extent(stream: ShardStream) -> Extent:
    return Extent(stream.bytes_read, stream.checksum, stream.stamp)


@contextmanager
def committing() -> Iterator[Background]:
    """Syncs and renames in threads, so that the workers are fed meanwhile."""
    from concurrent.futures import ThreadPoolExecutor

    pending: deque[Future[None]] = deque()

    def background(action: Callable[[], None]) -> Future[None]:
        pending.append(future := threads.submit(action))
        while pending and (pending[0].done() or len(pending) > _MOST_COMMITS):
            pending.popleft().result()
        return future

    with ThreadPoolExecutor(4) as threads:
        yield background
    for future in pending:
        future.result()
