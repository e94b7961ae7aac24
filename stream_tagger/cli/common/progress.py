"""Shows progress: a bar on a terminal, and occasional plain lines in a log."""

import sys
import time
from typing import TYPE_CHECKING, Self

from ..._log import log
from . import messages

if TYPE_CHECKING:
    import rich.progress

    from ...pipeline.stages.job_statistics import Progress

_BEFORE_A_BAR, _BETWEEN_FRAMES = 0.4, 0.1  # seconds; a quick job need not even import rich
_FIRST_LINE, _MOST_BETWEEN_LINES = 2.0, 300.0


def count(number: float) -> str:
    for size, suffix in ((1e12, " T"), (1e9, " G"), (1e6, " M")):
        if number >= size:
            return f"{number / size:.1f}{suffix}"
    return f"{number:,.0f}"


def plural(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{count(number)} {noun}s"


def at_most(limit: int, items: list[str]) -> list[str]:
    return [*items[:limit], "..."] if len(items) > limit else items


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s"
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


class Display:
    def __init__(self, bar_allowed: bool = True, estimates_from: float = 0) -> None:
        """Until that share is done, it does not say how long is left."""
        self._estimates_from = estimates_from
        self._on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._wants_bar = bar_allowed and self._on_terminal and not messages.quiet()
        self._bar: rich.progress.Progress | None = None
        self._started = time.monotonic()
        self._next_frame, self._next_line = _BEFORE_A_BAR, _FIRST_LINE
        self.shown = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar:
            self._bar.stop()

    def job(self, progress: "Progress") -> None:
        elapsed = time.monotonic() - self._started
        # A program that feeds us a line at a time is not waiting for a job to end.
        if elapsed >= self._next_frame and (progress.size or progress.tokens > 100_000):
            self.show(
                f"{progress.shards_done:,}/{progress.shards:,} shards, "
                f"{plural(progress.tokens, 'token')}, "
                f"{count(progress.tokens / elapsed)} tokens/s",
                min(progress.size_done / progress.size, 1) if progress.size else None,
            )

    def show(self, message: str, done: float | None) -> None:
        elapsed = time.monotonic() - self._started
        if elapsed < self._next_frame:
            return
        self._next_frame = elapsed + _BETWEEN_FRAMES
        if done and self._estimates_from <= done < 1:
            message += f", {duration(elapsed * (1 - done) / done)} left"
        if elapsed >= self._next_line:
            self._next_line = elapsed + min(max(elapsed, _FIRST_LINE), _MOST_BETWEEN_LINES)
            share = "" if done is None else f"{done:.0%}: "
            log.info("%s%s", share, message, extra={"file_only": self._on_terminal})
            self.shown |= not self._on_terminal
        if self._wants_bar:
            self._draw(message, done)
            self.shown = True

    def _draw(self, message: str, done: float | None) -> None:
        if self._bar is None:
            from rich import progress
            from rich.console import Console

            self._bar = progress.Progress(
                progress.BarColumn(20),
                progress.TaskProgressColumn(),
                progress.TextColumn("{task.description}", markup=False),
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
                auto_refresh=False,  # its thread would be running when workers are forked
            )
            self._bar.add_task(message, total=None if done is None else 1)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], description=message, completed=done, refresh=True)
