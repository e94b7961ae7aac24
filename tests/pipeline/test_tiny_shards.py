"""Many tiny shards, which the workers take in groups."""

import sys

import pytest
from support import made_up_text, outputs, run, stats_of, statuses, write

DIES = """
import os, sys
from stream_tagger.cli.main import main
from stream_tagger.pipeline.stages.worker import Worker
process = Worker.process
Worker.process = lambda self, chunk, spec: (
    os._exit(9) if b"Poison" in chunk.data else process(self, chunk, spec))
sys.exit(main())
"""


@pytest.fixture
def inputs(tmp_path):
    for number in range(100):
        write(tmp_path / f"in/{number}.txt.zst", made_up_text(40, number))
    write(tmp_path / "in/empty.txt", "")
    return tmp_path / "in"


def test_groups_change_nothing(inputs, tmp_path):
    write(inputs / "bad.txt", b"Fine\n\xff")
    one, two = tmp_path / "one", tmp_path / "two"
    run(inputs, one, "--workers", 1, status=1)
    assert "bad.txt:2" in run(inputs, two, "--workers", 2, status=1).err
    assert outputs(one) == outputs(two) and len(outputs(two)) == 101
    for number in range(70):
        (two / f"{number}.txt.zst").unlink()
    run(inputs, two, "--workers", 3, status=1)
    assert sorted(statuses(two).values()) == ["skipped"] * 31 + ["tagged"] * 70
    assert outputs(one) == outputs(two) and stats_of(one)["counts"] == stats_of(two)["counts"]


def test_a_shard_that_kills_its_worker_spares_its_group(inputs, tmp_path):
    write(inputs / "50.txt.zst", made_up_text(40, 50) + "Poison\n")
    words = inputs, tmp_path / "out", "--workers", 2, "--start-method", "fork"
    run(*words, command=[sys.executable, "-c", DIES], status=1)
    [failure] = stats_of(tmp_path / "out")["failed"]
    assert "/50.txt.zst: 3 workers died" in failure["error"]
    assert len(outputs(tmp_path / "out")) == stats_of(tmp_path / "out")["shards"] == 100
