"""Syncs and renames in threads, so that the workers are fed meanwhile."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager

Background = Callable[[Callable[[], None]], "Future[None]"]
_MOST_COMMITS = 32  # each holds a file open


@contextmanager
def committing() -> Iterator[Background]:
    """An action's error is raised by a later call, or at the end."""
    from concurrent.futures import ThreadPoolExecutor

    pending: deque[Future[None]] = deque()

    def background(action: Callable[[], None]) -> Future[None]:
        future = threads.submit(action)
        pending.append(future)
        while pending and (pending[0].done() or len(pending) > _MOST_COMMITS):
            pending.popleft().result()
        return future

    with ThreadPoolExecutor(4) as threads:
        yield background
    for future in pending:
        future.result()
