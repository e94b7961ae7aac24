"""Task arrays, Dask and object stores. Every server is our own, on 127.0.0.1."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress

import pytest
from support import GOLD, ROOT, outputs, run, start, stats_of, wait_until


def test_an_array_equals_one_job(long_job, tmp_path):
    def task(index):
        return [*long_job.words, "-o", tmp_path, "--task-index", index, "--task-count", 3]

    with start(*task(0)) as first, start(*task(2)) as last:
        assert (first.wait(), last.wait()) == (0, 0)
    assert "missing from the 3 tasks: 1;" in run("merge", tmp_path, status=1).err
    run(*task(1))
    assert not (tmp_path / "_SUCCESS").exists()
    for _ in range(2):
        run("merge", tmp_path)
    merged = stats_of(tmp_path)["counts"]
    assert merged | {"unknown_words": 0} == long_job.counts | {"unknown_words": 0}
    assert outputs(tmp_path) == long_job.outputs and (tmp_path / "_SUCCESS").exists()


def test_merging_counts_no_shard_twice_and_mixes_no_models(tmp_path):
    harbour, kitchen = sorted((ROOT / "samples").glob("*.zst"))
    run(harbour, tmp_path / "a")
    run(kitchen, tmp_path / "b")
    run(harbour, kitchen, tmp_path / "both")
    run(kitchen, tmp_path / "other", "--model", "en-xpos")
    merged = json.loads(run("merge", "a", "b", "a/_stats.json", cwd=tmp_path).out)
    assert merged["counts"] == stats_of(tmp_path / "both")["counts"]
    assert "both count" in run("merge", "a", "both", cwd=tmp_path, status=1).err
    assert "different models" in run("merge", "a", "other", cwd=tmp_path, status=1).err


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def listening(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True


@contextmanager
def server(*words):
    with start(*words, command=[sys.executable, "-m"], stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.system
def test_dask_with_a_worker_killed(long_job, tmp_path):
    port, folder = free_port(), tmp_path / "out"
    address = f"tcp://127.0.0.1:{port}"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    with ExitStack() as stack:
        stack.enter_context(server("dask", "scheduler", "--port", port, *local))
        wait_until(lambda: listening(port))
        words = "dask", "worker", address, "--nthreads", 1, "--no-nanny", *local
        victim = stack.enter_context(server(*words, "--local-directory", tmp_path))
        job = stack.enter_context(start(*long_job.words, "-o", folder, "--scheduler", address))
        wait_until(lambda: list(folder.glob("_state/*.shard")))
        victim.send_signal(signal.SIGSTOP)  # so that it dies in the middle of a shard
        stack.enter_context(server(*words, "--local-directory", tmp_path))
        victim.kill()
        try:
            said = job.communicate(timeout=120)[1]
        finally:
            job.kill()
    assert job.returncode == 0, said
    assert outputs(folder) == long_job.outputs and stats_of(folder)["counts"] == long_job.counts
    assert "resumed" in {row["status"] for row in stats_of(folder)["per_shard"]}


@pytest.mark.system
def test_s3(long_job, tmp_path, monkeypatch):
    import s3fs

    port = free_port()
    for name, value in {
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "FSSPEC_S3_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "no_proxy": "127.0.0.1",
    }.items():
        monkeypatch.setenv(name, value)
    with server("moto.server", "-H", "127.0.0.1", "-p", port):
        wait_until(lambda: listening(port))
        store = s3fs.S3FileSystem(endpoint_url=f"http://127.0.0.1:{port}", use_listings_cache=False)
        store.mkdir("corpus")
        store.put(f"{long_job.words[0]}/", "corpus/in/", recursive=True)
        words = "s3://corpus/in/*.zst", "s3://corpus/out", *long_job.words[1:], "--workers", 2
        run(*words)
        assert {
            name: store.cat(f"corpus/out/{name}") for name in long_job.outputs
        } == long_job.outputs
        assert json.loads(store.cat("corpus/out/_stats.json"))["counts"] == long_job.counts
        store.pipe("corpus/in/3.txt.zst", b"Changed .\n")
        assert "3 skipped" in run(*words).err
        assert store.cat("corpus/out/3.txt.zst").startswith(b"Changed/") and store.exists(
            "corpus/out/_SUCCESS"
        )
        assert "cannot write" in run(GOLD, "s3://missing/out", status=1).err
