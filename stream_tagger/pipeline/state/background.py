"""Syncs and renames in threads, so that the workers are fed meanwhile."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

from ..._errors import StreamTaggerError
from ..signals import uninterrupted
from .folder import Folder

Action = Callable[[], None]
_MOST_PENDING = 32  # each holds a file open
_THREADS = 4


class Commit(NamedTuple):
    """The steps that finish an output. The folder of records is synced between the first two."""

    record: Action
    publish: Action
    close: Action


class Background:
    """An action's error is raised by a later call, or at the end."""

    def __init__(self, folder: Folder, threads: ThreadPoolExecutor, gathers: bool) -> None:
        self._folder, self._threads, self._gathers = folder, threads, gathers
        self._pending: deque[Future[None]] = deque()
        self._gathered: list[Commit] = []

    def start(self, action: Action) -> Future[None]:
        future, pending = self._threads.submit(action), self._pending
        pending.append(future)
        while pending and (pending[0].done() or len(pending) > _MOST_PENDING):
            pending.popleft().result()
        return future

    def commit(self, commit: Commit) -> None:
        if self._gathers:
            self._gathered.append(commit)
        else:
            self.start(lambda: self._commit([commit], _in_turn))

    def finish(self) -> None:
        if self._gathered:
            self._commit(self._gathered, self._side_by_side)
        for future in self._pending:
            future.result()

    def _commit(self, commits: Sequence[Commit], run: Callable[[list[Action]], None]) -> None:
        with ExitStack() as opened:
            for commit in commits:
                opened.callback(commit.close)
            run([commit.record for commit in commits])
            self._folder.sync_records()
            run([commit.publish for commit in commits])

    def _side_by_side(self, actions: list[Action]) -> None:
        shares = [self._threads.submit(_in_turn, actions[at::_THREADS]) for at in range(_THREADS)]
        wait(shares)
        for share in shares:
            share.result()


def _in_turn(actions: list[Action]) -> None:
    for action in actions:
        action()


@contextmanager
def committing(folder: Folder, gathers: bool = False) -> Iterator[Background]:
    """If it `gathers`, outputs are finished together at the end, which suits a few tiny ones."""
    with ThreadPoolExecutor(_THREADS) as threads:
        background = Background(folder, threads, gathers)
        try:
            yield background
        except BaseException:
            with uninterrupted(), suppress(StreamTaggerError):  # the first error is the one to tell
                background.finish()
            raise
        with uninterrupted():
            background.finish()
    folder.sync()
