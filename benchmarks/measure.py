"""Times whole processes, watches their memory, and prints tables. Linux only."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import psutil

STREAM_TAG = str(Path(sys.executable).with_name("stream-tag"))
CORES = sorted(os.sched_getaffinity(0))[:2]
_LAUNCHER = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(status)
"""


@dataclass(frozen=True)
class Timing:
    seconds: float
    cpu_seconds: float  # of the first command and its workers, the system's part included
    parent_share: float  # of those


def start(
    command: Sequence[object], cores: Sequence[int], **options: int
) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        list(map(str, command)), preexec_fn=lambda: os.sched_setaffinity(0, cores), **options
    )


def _succeed(process: subprocess.Popen[bytes], status: int = 0) -> None:
    if process.wait() != status:
        sys.exit(f"failed: {process.args}")


def timed(*commands: Sequence[object], cores: int = 1) -> Timing:
    """The commands run at once, on this many cores."""
    started = time.perf_counter()
    processes = [start(command, CORES[:cores], stdout=subprocess.DEVNULL) for command in commands]
    os.waitid(os.P_PID, processes[0].pid, os.WEXITED | os.WNOWAIT)  # its times are still readable
    times = psutil.Process(processes[0].pid).cpu_times()
    for process in processes:
        _succeed(process)
    seconds = time.perf_counter() - started
    return Timing(seconds, sum(times[:4]), sum(times[:2]) / sum(times[:4]))


def side_by_side(*commands: Sequence[object]) -> list[float]:
    """Each one's CPU seconds. They share a core, so whatever slows the machine slows them alike."""
    processes = [start(command, CORES[:1], stdout=subprocess.DEVNULL) for command in commands]
    seconds = []
    for process in processes:
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        seconds.append(sum(psutil.Process(process.pid).cpu_times()[:4]))
        _succeed(process)
    return seconds


def output_of(command: Sequence[object], status: int = 0) -> str:
    process = start(command, CORES[:1], stdout=subprocess.PIPE)
    text = process.communicate()[0].decode()
    _succeed(process, status)
    return text


def cost_of(command: Sequence[object], status: int = 0) -> tuple[float, float]:
    """CPU seconds, and peak resident MB. A child's peak starts from its parent's size, so a small
    process starts the command."""
    seconds, kibibytes = output_of([sys.executable, "-c", _LAUNCHER, *command], status).split()
    return float(seconds), int(kibibytes) * 1024 / 1e6


def peak_memory(command: Sequence[object]) -> tuple[float, float]:
    """In MB: the most that one process had to itself, and the most that all had between them."""
    process, private, total = start(command, CORES, stdout=subprocess.DEVNULL), 0, 0
    while process.poll() is None:
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            usage = [member.memory_full_info() for member in (parent, *parent.children())]
            private = max(private, *(item.uss for item in usage))
            total = max(total, sum(item.pss for item in usage))
        time.sleep(0.05)
    _succeed(process)
    return private / 1e6, total / 1e6


def first_answer(*words: object, program: str = STREAM_TAG) -> Timing:
    """From starting the command to its answer to one line."""
    started = time.perf_counter()
    with start(
        [program, *words], CORES, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as process:
        process.stdin.write(b"The dog slept.\n")
        process.stdout.readline()
        seconds = time.perf_counter() - started
        threads = Path(f"/proc/{process.pid}/task").glob("*/schedstat")  # finer than psutil's ticks
        return Timing(seconds, sum(int(path.read_text().split()[0]) for path in threads) / 1e9, 1)


def job(output: Path, *words: object, workers: int = 1, program: str = STREAM_TAG) -> list[object]:
    """The command for a first run into this folder."""
    shutil.rmtree(output, ignore_errors=True)
    return [program, "-q", "--workers", workers, "-o", output, *words]


def tokens_in(output: Path) -> int:
    return json.loads((output / "_stats.json").read_text("utf-8"))["tokens"]


def with_range(values: list[float], digits: int) -> list[str]:
    return [f"{median(values):,.{digits}f}", f"{min(values):,.{digits}f}–{max(values):,.{digits}f}"]


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (headings, ["---"] * len(headings), *rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
