"""Task arrays, and merging statistics."""

import json
import os
import sys

import pytest
from support import ROOT, made_up_text, outputs, run, start, stats_of, write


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


@pytest.mark.parametrize(
    ("spans", "seconds"),
    [([(0, 10), (60, 10)], 20), ([(0, 10), (0, 10)], 10), ([(0, 10), (5, 10), (6, 1)], 15)],
    ids=["in turn", "at once", "overlapping"],
)
def test_merged_speed_counts_the_time_when_any_job_ran(tmp_path, spans, seconds):
    run("--stats", tmp_path / "one", stdin="Hello there .\n")
    stats = json.loads((tmp_path / "one").read_text())
    for number, (second, length) in enumerate(spans):
        started = f"2026-01-01T00:{second // 60:02}:{second % 60:02}.000+00:00"
        stats["run"] |= {"started": started, "seconds": length, "tokens": 600}
        stats["warnings"] = [f"job {number}"]  # equal files would count once
        write(tmp_path / f"{number}.json", json.dumps(stats))
    merged = json.loads(run("merge", *tmp_path.glob("*.json")).out)["run"]
    assert merged["seconds"] == seconds
    assert merged["tokens_per_second"] == 600 * len(spans) / seconds


@pytest.mark.parametrize("later", [[], ["--task-index", 0, "--task-count", 3]])
def test_an_earlier_array_cannot_approve_a_job_that_did_not_end(tmp_path, later):
    for name in "abc":
        write(tmp_path / "in" / name, made_up_text(5))
    for index in range(2):
        run("in", "out", "--task-index", index, "--task-count", 2, cwd=tmp_path)
    os.mkfifo(tmp_path / "in/0")
    with start("in", "out", *later, cwd=tmp_path) as job, open(tmp_path / "in/0", "w"):
        job.kill()
    assert "no job or task has finished" in run("merge", tmp_path / "out", status=1).err
    assert not (tmp_path / "out/_SUCCESS").exists()


def submit(folder, ids, **variables):
    """What Slurm does for sbatch --array=IDS, where the tasks that run are those not in `lost`."""
    lost = variables.pop("lost", ())
    path = f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}"
    for index in set(ids) - set(lost):
        slurm = {"SLURM_ARRAY_TASK_ID": str(index), "SLURM_ARRAY_TASK_COUNT": str(len(ids))}
        command, words = ["sh", ROOT / "jobs/array.sbatch"], ["--min-tokens", 150]
        environment = {**os.environ, "PATH": path, **slurm, **variables}
        run(*words, ROOT / "samples/*.zst", folder, command=command, env=environment)


@pytest.mark.parametrize("ids", [[0, 1, 2], [1, 2, 3]])
@pytest.mark.parametrize("lost", [slice(0, 1), slice(1, 3)])
def test_the_slurm_example(tmp_path, ids, lost):
    submit(tmp_path, ids, lost=ids[lost])
    assert "missing from the 3 tasks" in run("merge", tmp_path, status=1).err
    submit(tmp_path, ids[lost])
    run("merge", tmp_path)
    assert stats_of(tmp_path)["shards"] == 2 and (tmp_path / "_SUCCESS").exists()


def test_the_slurm_example_takes_some_tasks_for_part_of_its_usual_array(tmp_path):
    submit(tmp_path, [3, 5])
    assert sorted(path.name for path in tmp_path.glob("_stats*")) == [
        f"_stats.task-{index}-of-8.json" for index in (3, 5)
    ]


def test_the_slurm_example_can_shrink(tmp_path):
    submit(tmp_path, [0, 1, 2])
    submit(tmp_path, [0, 1], TASKS="2")
    run("merge", tmp_path)
    assert sorted(path.name for path in tmp_path.glob("_stats.task*")) == [
        f"_stats.task-{index}-of-2.json" for index in range(2)
    ]
