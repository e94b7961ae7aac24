"""Jobs on a real Dask cluster of our own, on 127.0.0.1."""

import os
import shutil
import signal
from contextlib import ExitStack

import pyarrow.parquet as pq
import pytest
from languages import documents, jsonl
from servers import free_port, listening, running, server
from support import GOLD, ROOT, made_up_text, outputs, read, run, stats_of, wait_until, write

pytestmark = [pytest.mark.system, pytest.mark.slow]
LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"

# Notes each chunk that is begun. A chunk with HALT waits, once, while the file `hold` exists.
WATCHED = """
import os, time
from stream_tagger.pipeline.stages.worker import Worker
def watched(self, chunk, spec, process=Worker.process):
    with open("chunks", "a") as file:
        print(self.options.level, chunk.first_line, file=file)
    if b"HALT" in chunk.data and not os.path.exists("reached"):
        open("reached", "w").close()
        while os.path.exists("hold"):
            time.sleep(0.01)
    return process(self, chunk, spec)
if Worker.process.__name__ == "process":  # Dask runs a preload twice
    Worker.process = watched
"""
WITHOUT_THE_PACKAGE = """
import sys
class Hider:
    def find_spec(self, name, *details):
        if name == "stream_tagger":
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
sys.meta_path.insert(0, Hider())
"""


class Cluster:
    """The scheduler never has the package."""

    def __init__(self, stack, root):
        from distributed import Client

        self._stack, self.root, port = stack, root, free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self._start("scheduler", "--port", port, preload=WITHOUT_THE_PACKAGE)
        wait_until(lambda: listening(port))
        self._client = Client(self.address, set_as_default=False)
        self.disconnect = lambda: self._client.close()
        stack.callback(self.disconnect)

    def _start(self, *words, preload, **options):
        words = "dask", *words, *LOCAL, "--preload", preload
        return self._stack.enter_context(server(*words, cwd=self.root, **options))

    def worker(self, threads=1, preload=WATCHED, **options):
        before = set(self._client.nthreads())
        words = self.address, "--nthreads", threads, "--no-nanny", "--local-directory", self.root
        process = self._start("worker", *words, preload=preload, **options)
        wait_until(lambda: set(self._client.nthreads()) - before)
        return process

    def job(self, *words):
        return self._stack.enter_context(running(*words, "--scheduler", self.address))

    def run(self, *words, **options):
        return run(*words, "--scheduler", self.address, **options)

    def our_plugins(self):
        def names(dask_scheduler):
            return [*dask_scheduler.worker_plugins, *dask_scheduler.plugins]

        return [name for name in self._client.run_on_scheduler(names) if "tagger" in name]

    def is_idle(self):
        return not any(self._client.run(lambda dask_worker: len(dask_worker.active_keys)).values())


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


@pytest.fixture
def halting(tmp_path):
    """The words of a job whose one shard halts half way."""
    write(tmp_path / "hold", "")
    text = made_up_text(2000) + "HALT\n" + made_up_text(2000, 1)
    return write(tmp_path / "a.txt.zst", text), tmp_path / "out", "--chunk-bytes", "8K"


def chunks_begun(cluster, level):
    return [line for line in read(cluster.root / "chunks").splitlines() if line.startswith(level)]


def test_workers_need_no_installed_models(cluster, tmp_path):
    cluster.worker(threads=2)
    shutil.copy(ROOT / "models/it.model", write(tmp_path / "installed/it-isdt.model", ""))
    here = {"env": {**os.environ, "STREAM_TAGGER_MODELS": str(tmp_path / "installed")}}
    source = write(tmp_path / "a.jsonl", jsonl(documents(20, ["it", "en", "de"])))
    for words in (("--model", "it-isdt"), ("--models", "en,it-isdt")):
        run(source, tmp_path / "alone", *words, **here)
        cluster.run(source, tmp_path / "out", *words, **here)
        assert outputs(tmp_path / "out") == outputs(tmp_path / "alone")


def test_a_worker_is_killed(cluster, long_job, tmp_path):
    victim, folder = cluster.worker(), tmp_path / "out"
    job = cluster.job(*long_job.words, "-o", folder)
    wait_until(lambda: list(folder.glob("_state/*.shard")))
    victim.send_signal(signal.SIGSTOP)  # so that it dies in the middle of a shard
    cluster.worker()
    victim.kill()
    said = job.communicate(timeout=120)[1]
    assert job.returncode == 0, said
    assert outputs(folder) == long_job.outputs and stats_of(folder)["counts"] == long_job.counts
    assert "resumed" in {row["status"] for row in stats_of(folder)["per_shard"]}
    assert not cluster.our_plugins() and not list(folder.glob("_state/*.part"))


@pytest.mark.parametrize(
    ("number", "level"), [(signal.SIGINT, 3), (signal.SIGKILL, 3), (signal.SIGKILL, 1)]
)
def test_a_stopped_jobs_task_cannot_touch_the_next_jobs_output(cluster, halting, number, level):
    cluster.worker(threads=2)
    job = cluster.job(*halting, "--level", 1, "--checkpoint-every", 0)
    wait_until((cluster.root / "reached").exists)
    job.send_signal(number)
    assert b"Traceback" not in job.communicate(timeout=60)[1]
    wait_until(lambda: not cluster.our_plugins())
    cluster.run(*halting, "--level", level)
    published, begun = outputs(halting[1]), chunks_begun(cluster, "1")
    (cluster.root / "hold").unlink()
    wait_until(cluster.is_idle)
    assert chunks_begun(cluster, "1") == begun
    run(halting[0], cluster.root / "alone", *halting[2:], "--level", level)
    assert outputs(halting[1]) == published == outputs(cluster.root / "alone")
    assert "1 skipped" in run(*halting, "--level", level).err


def test_a_stopped_jobs_task_stops_at_its_next_chunk_and_can_be_resumed(cluster, halting):
    cluster.worker()
    job = cluster.job(*halting, "--level", 1)
    wait_until((cluster.root / "reached").exists)
    begun = chunks_begun(cluster, "1")
    job.kill()
    wait_until(lambda: not cluster.our_plugins())
    cluster.is_idle()  # the worker answers in turn, so it has heard that the job is gone
    (cluster.root / "hold").unlink()
    wait_until(cluster.is_idle)
    assert chunks_begun(cluster, "1") == begun and not outputs(halting[1])
    assert "1 resumed" in run(*halting, "--level", 1).err


def test_a_worker_without_the_package_harms_nobody(cluster, halting):
    cluster.worker()
    job = cluster.job(*halting)
    wait_until((cluster.root / "reached").exists)
    stranger = cluster.worker(preload=WITHOUT_THE_PACKAGE)  # it joins while our plugin is there
    (cluster.root / "hold").unlink()
    assert job.wait(timeout=60) == 0
    [line] = cluster.run(*halting, status=1).err.splitlines()
    assert "does not have stream-tagger installed" in line
    assert not cluster.our_plugins() and stranger.poll() is None


def test_a_worker_with_another_version(cluster, tmp_path):
    copy = shutil.copytree(ROOT / "stream_tagger", tmp_path / "other/stream_tagger")
    write(copy / "formats/common/lines.py", read(copy / "formats/common/lines.py") + "# changed\n")
    cluster.worker(env={**os.environ, "PYTHONPATH": str(copy.parent)})
    [line] = cluster.run(GOLD, tmp_path / "out", status=1).err.splitlines()
    assert "another version of stream-tagger" in line
    assert not cluster.our_plugins() and not outputs(tmp_path / "out")


def test_parquet_outputs_get_one_schema(cluster, tmp_path):
    cluster.worker()
    for name, rank in (("a", 2), ("b", 2.5)):
        write(tmp_path / f"in/{name}.jsonl", f'{{"text": "Hi", "rank": {rank}}}')
    cluster.run(tmp_path / "in", tmp_path / "out", "--output-format", "parquet")
    assert pq.read_table(tmp_path / "out")["rank"].to_pylist() == [2, 2.5]


def test_a_cluster_without_workers(cluster, tmp_path):
    done = cluster.run(GOLD, tmp_path / "out", "--wait-for-workers", 1, status=1)
    [line] = done.err.splitlines()
    assert "has had no workers for 1 s" in line and not cluster.our_plugins()
    job = cluster.job(GOLD, tmp_path / "out", "--wait-for-workers", 100)
    assert b"has no workers; waiting" in job.stderr.readline()
    cluster.worker()
    assert job.wait(timeout=60) == 0


def test_a_lost_scheduler(cluster, halting):
    cluster.worker()
    job = cluster.job(*halting, "--quiet")
    wait_until((cluster.root / "reached").exists)
    cluster.disconnect()
    cluster.scheduler.kill()
    [line] = job.communicate(timeout=60)[1].splitlines()
    assert job.returncode == 1 and b"lost the scheduler" in line
