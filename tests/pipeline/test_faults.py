"""Each fault is really injected, and the same command then finishes the job."""

import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest
from support import (
    gone,
    held,
    made_up_text,
    outputs,
    read,
    run,
    start,
    stats_of,
    statuses,
    wait_until,
    with_private_mounts,
    write,
)

from stream_tagger.pipeline.executors.cpus import usable_cpus


def finish(job, folder, *words):
    run(*job.words, "-o", folder, *words)
    assert outputs(folder) == job.outputs
    assert stats_of(folder)["counts"] == job.counts


def held_up(job, folder, output="0.txt.zst"):
    """The job, kept in the middle of this shard until the block ends."""
    text, words = read(job.words[0] / output), ("--workers", 2, "--start-method", "fork")
    return held(
        text[len(text) * 3 // 4 :][:200], folder / "_hold", *job.words, "-o", folder, *words
    )


SHARED_AND_WHOLE = pytest.mark.parametrize("output", ["0.txt.zst", "1.txt.zst"])


def test_twenty_kills_at_random_moments(long_job, tmp_path):
    chance, kills, folder = random.Random(0), 0, tmp_path / "out"
    while kills < 20:
        with start(*long_job.words, "-o", folder, "--workers", chance.choice([1, 2, 3])) as process:
            wait_until(lambda: (folder / "_state").exists() or process.poll() is not None)
            time.sleep(chance.uniform(0, 0.5))
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
        kills += process.returncode == -signal.SIGKILL
        assert process.returncode in (0, -signal.SIGKILL)
        assert outputs(folder).items() <= long_job.outputs.items()
        if (folder / "_SUCCESS").exists():
            assert outputs(folder) == long_job.outputs
            finish(long_job, folder)
            shutil.rmtree(folder)
    finish(long_job, folder)


@SHARED_AND_WHOLE
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_at_a_checkpoint(long_job, tmp_path, number, output):
    with held_up(long_job, tmp_path, output) as process:
        os.killpg(process.pid, number)
        assert process.wait(timeout=30) == 128 + number
    assert "Traceback" not in process.said and "died" not in process.said
    assert not (tmp_path / "_SUCCESS").exists()
    finish(long_job, tmp_path)
    assert statuses(tmp_path)[output] == "resumed"
    assert 0 < stats_of(tmp_path)["run"]["tokens"] < stats_of(tmp_path)["tokens"]


@SHARED_AND_WHOLE
def test_killed_workers_are_replaced(long_job, tmp_path, output):
    with held_up(long_job, tmp_path, output) as process:
        for worker in psutil.Process(process.pid).children():
            worker.kill()
    assert "died (signal 9)" in process.said
    assert process.returncode == 0 and outputs(tmp_path) == long_job.outputs
    assert stats_of(tmp_path)["counts"] == long_job.counts


POISONED = """
import os, sys
from stream_tagger.cli.main import main
from stream_tagger.pipeline.stages.worker import Worker
process = Worker.process
Worker.process = lambda self, chunk, spec: (
    os.kill(os.getpid(), 9) if b"POISON" in chunk.data else process(self, chunk, spec))
sys.exit(main())
"""


@pytest.mark.parametrize("lines", [10, 3000])
def test_a_chunk_that_always_kills_fails_its_shard_only(tmp_path, lines):
    for name in "abcd":
        write(tmp_path / "in" / name, made_up_text(lines) + "POISON\n" * (name == "b"))
    words = "in", "out", "--workers", 2, "--start-method", "fork"
    done = run(*words, cwd=tmp_path, status=1, command=[sys.executable, "-c", POISONED])
    assert "3 workers died" in done.err and sorted(outputs(tmp_path / "out")) == ["a", "c", "d"]


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_idle_workers_end_with_their_parent(method):
    words = "--workers", 2, "--start-method", method, "--chunk-bytes", "16K"
    with start(*words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(made_up_text(500).encode())
        process.stdin.flush()
        process.stdout.readline()
        workers = psutil.Process(process.pid).children()
        mapped = [item.path for worker in workers for item in worker.memory_maps()]
        process.kill()
    wait_until(lambda: gone(workers))
    assert len(workers) >= 2 and not any(path.startswith("/dev/shm") for path in mapped)


@SHARED_AND_WHOLE
def test_busy_workers_end_with_their_parent(long_job, tmp_path, output):
    with held_up(long_job, tmp_path, output) as process:
        workers = psutil.Process(process.pid).children()
        process.kill()
        wait_until(lambda: gone(workers))
    finish(long_job, tmp_path)


def test_a_second_job_is_refused(long_job, tmp_path):
    with held_up(long_job, tmp_path) as first:
        for words in ([], ["--task-index", 0, "--task-count", 2]):
            assert "another job" in run(*long_job.words, "-o", tmp_path, *words, status=1).err
    assert first.returncode == 0 and outputs(tmp_path) == long_job.outputs


def test_a_file_size_limit(long_job, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    assert "cannot write" in run(*long_job.words, "-o", tmp_path, status=1, preexec_fn=limit).err
    finish(long_job, tmp_path)


@pytest.mark.parametrize(
    ("broken", "cause"),
    [("size=200k", "No space left"), ("size=330k", "No space left"), ("ro", "Read-only")],
)
def test_a_full_or_read_only_disk(long_job, tmp_path, broken, cause):
    disk = tmp_path / "disk"
    disk.mkdir()
    script = f"""mount -t tmpfs -o {broken} none {disk}
        "$@" || echo "status $?"
        test ! -e {disk}/_SUCCESS
        mount -o remount,rw,size=50m {disk}
        "$@"
        cp -r {disk} {tmp_path}/copy"""
    done = with_private_mounts(script, *long_job.words, "-o", disk, "--workers", 2)
    assert done.out == "status 1\n" and f"cannot write: {cause}" in done.err
    assert outputs(tmp_path / "copy") == long_job.outputs


def test_sixteen_workers_without_room_in_dev_shm(long_job, tmp_path):
    script = 'mount -t tmpfs -o size=4k none /dev/shm; "$@"'
    with_private_mounts(script, *long_job.words, "-o", tmp_path, "--workers", 16)
    assert outputs(tmp_path) == long_job.outputs


TIMES = "quota", "period"


@pytest.mark.parametrize(
    ("membership", "files", "limited"),
    [
        ("0::/a/b", {"a/cpu.max": "50000 100000", "a/b/cpu.max": "max 100000"}, True),
        ("0::/", {"cpu.max": "max 100000"}, False),
        ("3:cpu:/x", {"cpu/cpu.cfs_quota_us": "100000", "cpu/cpu.cfs_period_us": "100000"}, True),
        ("3:cpuacct,cpu:/x", {f"cpu,cpuacct/x/cpu.cfs_{name}_us": "9" for name in TIMES}, True),
        ("3:cpu,cpuacct:/x", {f"cpuacct,cpu/cpu.cfs_{name}_us": "9" for name in TIMES}, True),
        ("3:cpuset:/", {f"cpuset/cpu.cfs_{name}_us": "9" for name in TIMES}, False),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, False),
    ],
)
def test_a_cpu_quota(tmp_path, monkeypatch, membership, files, limited):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    for name, text in files.items():
        write(tmp_path / name, text)
    assert usable_cpus(str(tmp_path), str(write(tmp_path / "self", membership))) == (
        1 if limited else 64
    )


def test_a_slow_reader_stops_the_reading(tmp_path):
    block, taken = made_up_text(1000).encode(), 0
    with start("--workers", 2, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        os.set_blocking(process.stdin.fileno(), False)
        last_taken = time.monotonic()
        while taken < 1 << 27 and (taken < 1 << 22 or time.monotonic() < last_taken + 1):
            if size := process.stdin.write(block):
                taken, last_taken = taken + size, time.monotonic()
            else:
                time.sleep(0.001)
        process.kill()
    assert taken < 1 << 25
