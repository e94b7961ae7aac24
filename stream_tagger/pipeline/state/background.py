"""Syncs and renames in threads, so that the workers are fed meanwhile."""

import os
import resource
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import NamedTuple

from ..._errors import StreamTaggerError
from ..common.signals import uninterrupted
from .folder import Folder

Action = Callable[[], None]
_MOST_PENDING, _MOST_GATHERED = 32, 64  # each holds a file open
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
        spare = _free_descriptors() // 4
        self._most_pending = min(_MOST_PENDING, spare)
        self._most_gathered = min(_MOST_GATHERED, spare)

    def start(self, action: Action) -> Future[None]:
        future, pending = self._submit(action), self._pending
        pending.append(future)
        while pending and (pending[0].done() or len(pending) > self._most_pending):
            pending.popleft().result()
        return future

    def commit(self, commit: Commit) -> None:
        if not self._gathers:
            self.start(lambda: self._commit([commit], _in_turn))
            return
        self._gathered.append(commit)
        if len(self._gathered) >= self._most_gathered:
            self._commit_gathered()

    def finish(self) -> None:
        self._commit_gathered()
        for future in self._pending:
            future.result()

    def _submit(self, action: Action) -> Future[None]:
        """Where no thread can be had, this one does it."""
        future, claim = Future[None](), threading.Lock()

        def run_once() -> None:  # the pool queues it before it fails to start a thread
            if claim.acquire(blocking=False):
                try:
                    action()
                    future.set_result(None)
                except BaseException as error:
                    future.set_exception(error)

        try:
            self._threads.submit(run_once)
        except RuntimeError:
            with uninterrupted():
                run_once()
        return future

    def _commit_gathered(self) -> None:
        commits, self._gathered = self._gathered, []
        if commits:
            self._commit(commits, self._side_by_side)

    def _commit(self, commits: Sequence[Commit], run: Callable[[list[Action]], None]) -> None:
        with ExitStack() as opened:
            for commit in commits:
                opened.callback(commit.close)
            run([commit.record for commit in commits])
            self._folder.sync_records()
            run([commit.publish for commit in commits])

    def _side_by_side(self, actions: list[Action]) -> None:
        shares = [self._submit(partial(_in_turn, actions[at::_THREADS])) for at in range(_THREADS)]
        wait(shares)
        for share in shares:
            share.result()


def _free_descriptors() -> int:
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    if limit == resource.RLIM_INFINITY:
        return sys.maxsize
    with suppress(OSError):
        return limit - len(os.listdir("/dev/fd"))
    return limit // 2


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
