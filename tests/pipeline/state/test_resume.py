"""Running the same command again does what is left, and no more."""

import os
import shutil

import pytest
from support import made_up_text, outputs, run, stats_of, statuses, write


@pytest.fixture
def again(tmp_path):
    for seed, name in enumerate("ab"):
        write(tmp_path / f"in/{name}.zst", made_up_text(50, seed))

    def again(*words, **options):
        return run("in", "out", *words, cwd=tmp_path, **options)

    again()
    return again


def truncate(path):
    os.truncate(path, 20)


def rewrite_keeping_size_and_time(path):
    before, data = path.stat(), path.read_bytes()
    path.write_bytes(b"x\n" * (len(data) // 2) + b"\n" * (len(data) % 2))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize(
    ("change", "name", "why"),
    [
        (os.utime, "in/a.zst", "unchanged"),
        (os.utime, "out/a.zst", "unchanged"),
        (lambda path: write(path, "New text .\n"), "in/a.zst", "the input changed"),
        (rewrite_keeping_size_and_time, "in/a.zst", "the input changed"),
        (os.unlink, "out/a.zst", "its output is gone"),
        (truncate, "out/a.zst", "its output was changed or cut short"),
    ],
)
def test_only_what_changed_is_redone(again, tmp_path, change, name, why):
    change(tmp_path / name)
    before = outputs(tmp_path)
    assert f"out/a.zst ({why})" in again("--dry-run").out
    assert outputs(tmp_path) == before
    again()
    assert statuses(tmp_path / "out") == {
        "a.zst": "skipped" if why == "unchanged" else "tagged",
        "b.zst": "skipped",
    }
    run("in", "fresh", cwd=tmp_path)
    assert outputs(tmp_path / "out") == outputs(tmp_path / "fresh")
    assert stats_of(tmp_path / "out")["counts"] == stats_of(tmp_path / "fresh")["counts"]


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("--model en-xpos", "tagged"),
        ("--level 3", "tagged"),
        ("--force", "tagged"),
        ("--workers 3", "skipped"),
    ],
)
def test_options_count_if_they_affect_the_result(again, tmp_path, words, status):
    again(*words.split())
    assert set(statuses(tmp_path / "out").values()) == {status}


def test_statistics_cover_this_run_only(again, tmp_path):
    (tmp_path / "in/a.zst").unlink()
    again("-v")
    assert stats_of(tmp_path / "out")["sentences"] == 50
    assert "a.zst" in outputs(tmp_path / "out")


def test_a_copied_job_is_still_done(again, tmp_path):
    for name in ("in", "out"):
        shutil.copytree(tmp_path / name, tmp_path / "copy" / name, copy_function=shutil.copyfile)
    run("in", "out", cwd=tmp_path / "copy")
    assert set(statuses(tmp_path / "copy/out").values()) == {"skipped"}


def test_a_second_source_says_whose_output_it_replaces(again, tmp_path):
    write(tmp_path / "other/a.zst", "Other text .\n")
    said = run("other", "out", cwd=tmp_path).err
    assert f"out/a.zst was made from {tmp_path}/in/a.zst; replacing it with that of other/" in said
    assert "replacing" not in run("other", "out", "--force", cwd=tmp_path).err


def test_the_summary_tells_this_run_from_earlier_ones(again, tmp_path):
    [line] = again().err.splitlines()
    assert line.startswith("Tagged 0 tokens")
    write(tmp_path / "in/c.txt", "Hello .\n")
    first, second = again().err.splitlines()
    assert first.startswith("Tagged 2 tokens")
    assert second.startswith("All finished shards: ") and "101 sentences" in second


def test_other_peoples_files_are_safe(again, tmp_path):
    write(tmp_path / "in/c.txt", "Hello\n")
    for name in ("c.txt", "notes"):
        write(tmp_path / "out" / name, "mine")
    assert "was not written by this job" in again(status=1).err
    assert outputs(tmp_path / "out")["c.txt"] == b"mine"
    assert not (tmp_path / "out/_SUCCESS").exists()
    assert "replacing it" in again("--force").err
    assert outputs(tmp_path / "out")["notes"] == b"mine"


def test_damaged_state_costs_only_time_and_newer_state_is_refused(again, tmp_path):
    first, second = (tmp_path / "out/_state").glob("*.shard")
    truncate(first)
    again()
    assert sorted(statuses(tmp_path / "out").values()) == ["skipped", "tagged"]
    data = second.read_bytes()
    second.write_bytes(data[:8] + b"\x63" + data[9:])
    assert "format version 99" in again(status=1).err


def test_data_is_synced_before_it_is_recorded(tmp_path, monkeypatch):
    from stream_tagger import tag_files

    events, fsync, replace = [], os.fsync, os.replace
    monkeypatch.setattr(os, "fsync", lambda fd: (fsync(fd), events.append(os.fstat(fd).st_ino)))
    monkeypatch.setattr(
        os, "replace", lambda a, b: (replace(a, b), events.append(os.path.basename(b)))
    )
    tag_files(write(tmp_path / "a.txt", "Hello\n"), tmp_path / "out", workers=1)
    [record] = (tmp_path / "out/_state").glob("*.shard")
    order = [
        (tmp_path / "out/a.txt").stat().st_ino,
        record.name,
        "a.txt",
        "_stats.json",
        "_SUCCESS",
    ]
    assert sorted(order, key=events.index) == order
