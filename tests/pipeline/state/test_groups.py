"""Tiny shards whose outputs are finished together, and share the files of their records."""

import errno
import itertools
import os
import resource
import shutil
import signal
import sys
from collections import Counter
from types import SimpleNamespace

import pytest
from support import made_up_text, outputs, run, stats_of, statuses, write

from stream_tagger import tag_files
from stream_tagger.pipeline.state import background
from stream_tagger.storage.shards import list_shards
from stream_tagger.storage.source import ChangedError, Source

FILES = 150  # a whole group, and some
# The whole job is killed just before one of its processes makes a call for the nth time.
KILLED = """
import itertools, os, sys
from stream_tagger.cli.main import main
name, nth = sys.argv.pop(1), int(sys.argv.pop(1))
call, calls = getattr(os, name), itertools.count(1)
setattr(os, name, lambda *given: os.killpg(0, 9) if next(calls) == nth else call(*given))
sys.exit(main())
"""


@pytest.fixture(autouse=True)
def full_groups(monkeypatch):
    """However slow the machine."""
    monkeypatch.setattr(background, "_LONGEST_GATHERING", 1e9)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    root, lines = tmp_path_factory.mktemp("groups"), made_up_text(1500).splitlines(keepends=True)
    for number in range(FILES):
        write(root / f"in/{number % 3}/{number}.txt", "".join(lines[number::FILES]))
    counts = tag_files(root / "in", root / "out", workers=1)["counts"]
    return SimpleNamespace(inputs=root / "in", outputs=outputs(root / "out"), counts=counts)


def job(inputs, folder, **options):
    """How many shards were tagged, and how many skipped."""
    tag_files(inputs, folder, workers=1, **options)
    return Counter(statuses(folder).values())


def groups_in(folder):
    return sorted(folder.glob("_state/*.records"))


@pytest.mark.parametrize(
    ("workers", "call", "nth"),
    [(1, "fsync", 140), (1, "link", 135), (1, "replace", 60), (2, "replace", 50)],
)
def test_a_killed_job_does_only_what_is_left(whole, tmp_path, workers, call, nth):
    words = whole.inputs, tmp_path, "--workers", workers, "--start-method", "fork"
    killed = [sys.executable, "-c", KILLED, call, str(nth)]
    run(*words, command=killed, status=-signal.SIGKILL, start_new_session=True)
    left = outputs(tmp_path)
    assert 0 < len(left) < FILES and left.items() <= whole.outputs.items()
    assert job(whole.inputs, tmp_path) == {"skipped": len(left), "tagged": FILES - len(left)}
    assert outputs(tmp_path) == whole.outputs and stats_of(tmp_path)["counts"] == whole.counts
    assert {path.suffix for path in tmp_path.glob("_state/*.*")} == {".shard", ".index", ".records"}


def test_data_and_records_are_synced_before_their_names_appear(whole, tmp_path, monkeypatch):
    events, fsync, link, replace = [], os.fsync, os.link, os.replace
    monkeypatch.setattr(os, "fsync", lambda fd: (fsync(fd), events.append(os.fstat(fd).st_ino)))
    monkeypatch.setattr(os, "link", lambda a, b: (link(a, b), events.append(b)))
    monkeypatch.setattr(os, "replace", lambda a, b: (replace(a, b), events.append(b)))
    rows = tag_files(whole.inputs, tmp_path, workers=1)["per_shard"]
    assert len(rows) == FILES and len(groups_in(tmp_path)) == 2

    def synced(path):
        return path.stat().st_ino

    shared = {synced(path.with_suffix(".index")): path for path in groups_in(tmp_path)}
    for row in rows:
        output, record = tmp_path / row["output"], tmp_path / f"_state/{row['record']}.shard"
        order = [
            *(synced(output), synced(record), synced(shared[synced(record)])),
            *(str(record), synced(record.parent)),
            *(str(output), synced(output.parent), str(tmp_path / "_SUCCESS")),
        ]
        later = iter(events)
        assert all(event in later for event in order)
        assert events.count(str(record)) == events.count(str(output)) == 1


def test_only_what_changed_is_redone_and_a_group_goes_with_its_last_member(whole, tmp_path):
    inputs, folder = shutil.copytree(whole.inputs, tmp_path / "in"), tmp_path / "out"
    job(inputs, folder)
    first = groups_in(folder)
    for path in [*inputs.glob("0/*"), *inputs.glob("1/*")]:
        write(path, path.read_text("utf-8") + "More.\n")
    assert job(inputs, folder) == {"tagged": 100, "skipped": 50}
    assert job(inputs, folder) == {"skipped": FILES} and set(first) < set(groups_in(folder))
    job(inputs, folder, force=True)
    assert len(groups_in(folder)) == 2 and not set(first) & set(groups_in(folder))


def test_damage_to_shared_records_costs_only_those_that_it_touches(whole, tmp_path):
    job(whole.inputs, tmp_path)
    small, large = sorted(groups_in(tmp_path), key=os.path.getsize)
    large.write_bytes(large.read_bytes()[:-1])
    assert job(whole.inputs, tmp_path)["tagged"] == 1
    small.unlink()
    assert job(whole.inputs, tmp_path)["tagged"] == FILES - 128
    assert outputs(tmp_path) == whole.outputs and stats_of(tmp_path)["counts"] == whole.counts


def test_a_copy_that_lost_the_links_is_as_good(whole, tmp_path):
    job(whole.inputs, tmp_path / "out")
    copy = shutil.copytree(tmp_path / "out", tmp_path / "copy")
    assert [job(whole.inputs, copy) for _ in range(2)] == [{"skipped": FILES}] * 2


def test_a_file_system_without_links(whole, tmp_path, monkeypatch):
    def refuse(source, name):
        raise OSError(errno.EPERM, "no links")

    monkeypatch.setattr(os, "link", refuse)
    assert job(whole.inputs, tmp_path) == {"tagged": FILES} and not groups_in(tmp_path)
    assert job(whole.inputs, tmp_path) == {"skipped": FILES} and outputs(tmp_path) == whole.outputs


def test_a_task_leaves_the_group_that_another_is_about_to_link(whole, tmp_path):
    words = whole.inputs, tmp_path, "--workers", 1, "--task-count", 2, "--task-index", 0
    killed = [sys.executable, "-c", KILLED, "link", "1"]
    run(*words, command=killed, status=-signal.SIGKILL, start_new_session=True)
    [unlinked] = groups_in(tmp_path)
    for index in (1, 0):
        tag_files(whole.inputs, tmp_path, workers=1, task_count=2, task_index=index)
        assert unlinked.exists() == (index == 1)
    run("merge", tmp_path)
    assert stats_of(tmp_path)["shards"] == FILES and outputs(tmp_path) == whole.outputs


def test_a_job_that_is_stopped_with_a_group_open_keeps_what_it_wrote(whole, tmp_path, monkeypatch):
    write_out, calls = os.write, itertools.count(1)

    def stopping(descriptor, data):
        if next(calls) == 20:
            signal.raise_signal(signal.SIGTERM)
        return write_out(descriptor, data)

    monkeypatch.setattr(os, "write", stopping)
    with pytest.raises(SystemExit):
        job(whole.inputs, tmp_path)
    assert job(whole.inputs, tmp_path) == {"resumed": 20, "tagged": FILES - 20}
    assert outputs(tmp_path) == whole.outputs and stats_of(tmp_path)["counts"] == whole.counts


def test_few_descriptors_do_even_for_tiny_shards_that_hold_much(whole, tmp_path):
    inputs, line = shutil.copytree(whole.inputs, tmp_path / "in"), "The dog slept.\n"
    for number in range(40):
        write(inputs / f"much{number}.txt.zst", line * 5000)

    def few():
        resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32))

    run(inputs, tmp_path / "out", "--workers", 1, preexec_fn=few)
    assert whole.outputs.items() < outputs(tmp_path / "out").items()
    rows = stats_of(tmp_path / "out")["per_shard"]
    assert [row["sentences"] for row in rows if "much" in row["shard"]] == [5000] * 40


def test_a_file_that_is_opened_again_must_be_the_one_that_was_read(tmp_path):
    write(path := tmp_path / "a.txt", "One.\n")
    [shard] = list_shards([str(path)]).complete()
    with Source(shard, "utf-8", (0, 0), None) as source:
        write(path, "Another.\n")
        with pytest.raises(ChangedError), source.seekable() as file:
            file.read()
