"""A machine that is short of descriptors, threads or room, or has a broken library."""

import os
import resource
import subprocess
import sys

import pytest
from support import GOLD, outputs, run, stats_of, write

WITH = "import sys, threading\n{}\nfrom stream_tagger.cli.main import main\nsys.exit(main())"
NO_THREADS = """
def refuse(thread):
    raise RuntimeError("can't start new thread")
threading.Thread.start = refuse
"""
A_BUG = """
from stream_tagger.pipeline.stages.worker import Worker
Worker.process = lambda self, chunk, spec, process=Worker.process: (
    int("x") if b"Go 7\\n" in chunk.data else process(self, chunk, spec))
"""


def patched(code):
    return [sys.executable, "-c", WITH.format(code)]


@pytest.fixture
def job(tmp_path):
    for number in range(260):
        write(tmp_path / f"in/{number}.txt", f"Go {number}\n")
    return tmp_path / "in", tmp_path / "out", "--start-method", "fork"


@pytest.mark.parametrize(("workers", "limit"), [(2, 64), (1, 16)])
def test_few_descriptors(job, workers, limit):
    def restrict():
        resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit))

    run(*job, "--workers", workers, preexec_fn=restrict)
    assert len(outputs(job[1])) == 260


@pytest.mark.parametrize("workers", [1, 2])
def test_no_threads(job, workers):
    assert "died" not in run(*job, "--workers", workers, command=patched(NO_THREADS)).err
    assert len(outputs(job[1])) == 260


def test_an_error_in_a_worker_fails_its_shard_and_kills_nobody(job):
    done = subprocess.run([*patched(A_BUG), *job, "--workers", "2"], capture_output=True, text=True)
    assert done.returncode == 1 and "Traceback" not in done.stderr and "died" not in done.stderr
    [failure] = stats_of(job[1])["failed"]
    assert "7.txt: a worker failed: unexpected ValueError" in failure["error"]


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("raise ImportError('libarrow.so: failed to map segment')", "failed to map segment"),
        ("import its_own_dependency", "No module named 'its_own_dependency'"),
        ("raise ValueError('numpy.dtype size changed')", "dtype size changed"),
    ],
)
def test_a_library_that_cannot_be_loaded(tmp_path, code, cause):
    write(tmp_path / "pyarrow.py", code)
    env = {**os.environ, "PYTHONPATH": str(tmp_path)}
    said = run("--output-format", "parquet", env=env, status=1).err
    assert "pyarrow is installed, but cannot be loaded" in said and cause in said


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no device here is always full")
def test_a_log_that_cannot_be_written(tmp_path):
    said = run(GOLD, tmp_path, "--log-file", "/dev/full", "--quiet").err
    assert said.count("/dev/full: cannot write the log: No space left on device") == 1
    assert (tmp_path / "_SUCCESS").exists()
