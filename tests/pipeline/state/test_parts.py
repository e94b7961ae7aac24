"""One writer owns a part file, and only its own job's."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from support import (
    made_up_text,
    outputs,
    run,
    wait_until,
    write,
)

from stream_tagger import StreamTaggerError
from stream_tagger.model.mapped import Model
from stream_tagger.pipeline.common.options import JobOptions
from stream_tagger.pipeline.common.outputs import target_of
from stream_tagger.pipeline.stages.shard_task import ShardTask
from stream_tagger.pipeline.stages.worker import Worker
from stream_tagger.pipeline.state.folder import Lease
from stream_tagger.storage.shards import find_shards


def test_two_threads_never_share_a_part(tmp_path):
    """As when a cluster retries a task whose first attempt lives on in the same process."""
    [shard] = find_shards([str(write(tmp_path / "a.txt.zst", made_up_text(3000)))])
    model, options = Model.load("en-upos"), JobOptions(chunk_bytes=4096, checkpoint_every=0)
    task = ShardTask((target_of(shard, options),), str(tmp_path / "out"), None)
    halfway, retried = Event(), Event()
    (tmp_path / "out/_state").mkdir(parents=True)

    def pause(tokens, size):
        if tokens > 10_000:
            halfway.set()
            retried.wait(60)

    with ThreadPoolExecutor() as threads:
        first = threads.submit(task.run, Worker(model, options), pause)
        assert halfway.wait(60)
        wait_until(lambda: list(tmp_path.glob("out/_state/*.shard")))  # saved in the background
        task.run(Worker(model, options), lambda tokens, size: None)
        retried.set()
        with pytest.raises(StreamTaggerError, match="another process has taken"):
            first.result()
    run(shard.path, tmp_path / "alone", "--chunk-bytes", 4096)
    assert outputs(tmp_path / "out") == outputs(tmp_path / "alone")
    assert "1 skipped" in run(shard.path, tmp_path / "out", "--chunk-bytes", 4096).err


def test_a_task_that_starts_after_its_job_has_ended_writes_nothing(tmp_path):
    path = write(tmp_path / "a.txt", "Hello\n")
    run(path, tmp_path / "out")
    target = target_of(find_shards([str(path)])[0], JobOptions())
    task = ShardTask((target,), str(tmp_path / "out"), Lease("_state/lease", b"1"))
    with pytest.raises(StreamTaggerError, match="another job has taken over"):
        task.run(Worker(Model.load("en-xpos"), JobOptions()), lambda tokens, size: None)
    assert "1 skipped" in run(path, tmp_path / "out").err
