"""Syncs and renames in threads, so that the workers are fed meanwhile."""

import os
import resource
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from typing import NamedTuple

from ..._errors import StreamTaggerError
from ..common.signals import uninterrupted
from .folder import Folder

Action = Callable[[], None]
_MOST_PENDING, _MOST_GATHERED = 32, 128  # each holds a file open
_THREADS = 4
_LONGEST_GATHERING = 2.0  # seconds


class Commit(NamedTuple):
    """The steps that finish an output. Its record is stored before it is published."""

    key: str
    start_sync: Action  # for one that is gathered
    sync: Action
    record: Callable[[], bytes]
    publish: Action
    close: Action


class Background:
    """An action's error is raised by a later call, or at the end."""

    def __init__(self, folder: Folder, threads: ThreadPoolExecutor) -> None:
        self._folder, self._threads = folder, threads
        self._pending: deque[Future[None]] = deque()
        self._gathered: list[Commit] = []
        self._due = 0.0  # when those are committed, however few
        spare = _free_descriptors() // 4
        self._most_pending = min(_MOST_PENDING, spare)
        self.most_gathered = max(1, min(_MOST_GATHERED, spare))

    def start(self, action: Action) -> Future[None]:
        future, pending = self._submit(action), self._pending
        pending.append(future)
        while pending and (pending[0].done() or len(pending) > self._most_pending):
            pending.popleft().result()
        return future

    def commit(self, commit: Commit, gathers: bool) -> None:
        """If it `gathers`, several outputs are finished together, which suits tiny ones."""
        if not (gathers and self._folder.can_checkpoint):  # a store has nothing to share
            self.start(lambda: self._commit([commit], _in_turn))
            return
        if not self._gathered:
            self._due = time.monotonic() + _LONGEST_GATHERING
        self._gathered.append(commit)
        if len(self._gathered) >= self.most_gathered or time.monotonic() >= self._due:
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
            _in_turn([commit.start_sync for commit in commits])
            self._commit(commits, self._side_by_side)

    def _commit(self, commits: Sequence[Commit], run: Callable[[list[Action]], None]) -> None:
        try:
            run([commit.sync for commit in commits])
            self._folder.store({commit.key: commit.record() for commit in commits})
            _in_turn([commit.publish for commit in commits])
        finally:
            _in_turn([commit.close for commit in commits])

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
def committing(folder: Folder) -> Iterator[Background]:
    with ThreadPoolExecutor(_THREADS) as threads:
        background = Background(folder, threads)
        try:
            yield background
        except BaseException:
            with uninterrupted(), suppress(StreamTaggerError):  # the first error is the one to tell
                background.finish()
            raise
        with uninterrupted():
            background.finish()
    folder.sync()
