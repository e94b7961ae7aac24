"""The producer and the collector: one loop that keeps a bounded, ordered queue of work in flight."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager

from .._errors import InputError
from ..corpus.chunks import ShardStream
from .ledger import Ledger
from .options import Options
from .pool import Pool, Ticket
from .records import Extent
from .signals import uninterrupted
from .sinks import Background, Sink

_CHUNKS_A_WORKER = 4  # in flight or waiting for their turn; this bounds memory
_MOST_COMMITS = 32  # each holds a file open


class Flow:
    def __init__(self, pool: Pool, options: Options, ledger: Ledger) -> None:
        self._pool, self._options, self._ledger = pool, options, ledger
        # A ticket is a chunk; anything else ends its shard.
        self._queue: deque[tuple[Sink, Ticket | InputError | None, Extent]] = deque()
        self._unfinished: Sink | None = None  # the one sink that may hold an open file
        self._warned: set[str] = set()

    def run(self, sinks: Iterable[Sink]) -> None:
        try:
            for sink in sinks:
                if sink.status in ("skipped", "failed"):
                    self._queue.append((sink, None, Extent()))
                else:
                    self._produce(sink)
                self._collect(_CHUNKS_A_WORKER * self._pool.size)
            self._collect(0)
        finally:
            with uninterrupted():
                self._pool.close()
                if self._unfinished:
                    self._unfinished.suspend()

    def _produce(self, sink: Sink) -> None:
        shard, options, to_skip = sink.shard, self._options, sink.chunks
        alone = self._ledger.progress.shards == 1
        if shard.stamp is None:  # opening a pipe may wait for long
            self._collect(0)
        try:
            with ShardStream(shard, options, sink.needs_tags) as stream:
                recipe = sink.open(stream)
                self._warn_of_format(stream, shard.label)
                for chunk in stream.chunks(sink.eager):
                    if chunk and to_skip:
                        to_skip -= 1
                        self._ledger.tick()
                        continue
                    if chunk:
                        trifle = alone and len(chunk.data) < options.chunk_bytes
                        ticket = self._pool.submit(chunk, recipe, trifle)
                        read = Extent(stream.bytes_read, stream.checksum, shard.stamp)
                        self._queue.append((sink, ticket, read))
                    self._collect(_CHUNKS_A_WORKER * self._pool.size if chunk else 0)
                    if sink.error:
                        break
                self._queue.append((sink, None, Extent(stream.bytes_read, stream.checksum, shard.stamp)))
        except InputError as error:
            self._queue.append((sink, error, Extent()))

    def _warn_of_format(self, stream: ShardStream, label: str) -> None:
        other = stream.looks_like
        if other and other != stream.format and other not in self._warned:
            self._warned.add(other)
            self._ledger.warn(
                f"{label} looks like the {other} format but is read as text; "
                f"give --input-format {other}, or --input-format text if that is right"
            )

    def _collect(self, may_stay: int) -> None:
        """Pass on what is ready, and wait until the queue is no longer than `may_stay`."""
        while self._queue:
            sink, item, read = self._queue[0]
            if isinstance(item, Ticket) and item.outcome is None:
                if len(self._queue) <= may_stay:
                    return
                self._pool.receive()
                self._ledger.tick()
                continue
            self._queue.popleft()
            if sink.status not in ("skipped", "failed"):
                self._deliver(sink, item, read)
            if not isinstance(item, Ticket):
                self._ledger.close(sink)

    def _deliver(self, sink: Sink, item: Ticket | InputError | None, read: Extent) -> None:
        self._unfinished = sink
        try:
            if isinstance(item, InputError):
                raise item
            if item is None:
                with uninterrupted():
                    sink.finish(read)
                    self._unfinished = None
            elif item.outcome and item.outcome.failure:
                raise InputError(*item.outcome.failure)
            elif item.outcome:
                sink.add(item.outcome, read)
                self._ledger.advance(str(item.worker), item.outcome, read.size)
        except InputError as error:
            with uninterrupted():
                sink.fail(error.in_file(sink.shard.label))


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
