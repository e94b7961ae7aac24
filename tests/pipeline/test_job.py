"""The main job: shards in, shards and statistics out."""

import gzip
import os
import sys
import threading
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pytest
from support import (
    GOLD,
    evaluate,
    made_up_text,
    outputs,
    read,
    run,
    stats_of,
    tags_of,
    words_of,
    write,
)

from stream_tagger import tag_files
from stream_tagger.pipeline.schedule import taken_whole
from stream_tagger.storage.shards import Shard

CPUS = Path("/proc/cpuinfo")


@pytest.fixture(scope="module")
def shards(tmp_path_factory):
    folder = tmp_path_factory.mktemp("in")
    for number, lines in enumerate([20_000, 6000, 6000, 6000, 6000, 0, *[300] * 30]):
        write(
            folder / f"{number % 3}/{number}.tagged.zst", made_up_text(lines, number, tagged=True)
        )
    return folder


@pytest.fixture(scope="module")
def alone(shards, tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    run(shards, folder, "--workers", 1, "--chunk-bytes", "64K")
    return folder


@pytest.mark.parametrize(("workers", "method"), [(2, "fork"), (16, "fork"), (2, "spawn")])
def test_workers_change_nothing(shards, alone, tmp_path, workers, method):
    run(shards, tmp_path, "--workers", workers, "--start-method", method, "--chunk-bytes", "64K")
    assert outputs(tmp_path) == outputs(alone)
    stats = stats_of(tmp_path)
    assert stats["counts"] == stats_of(alone)["counts"]
    assert len(stats["per_worker"]) > 1
    assert (
        sum(row["tokens"] for row in stats["per_worker"])
        == stats["tokens"]
        == stats["run"]["tokens"]
    )


def test_portable_code_gives_the_same_bytes(shards, alone, tmp_path):
    portable, native = ({**os.environ, "STREAM_TAGGER_PORTABLE": value} for value in ("1", ""))
    which = "from stream_tagger.core.vector import VECTOR_CODE; print(VECTOR_CODE, end='')"
    assert run("-c", which, command=[sys.executable], env=portable).out == "portable"
    if run("-c", which, command=[sys.executable], env=native).out == "portable":
        assert " avx2" not in (CPUS.read_text() if CPUS.exists() else "")
        pytest.skip("this processor has no vector code to compare with")
    for name, environment in (("portable", portable), ("native", native)):
        run(shards, tmp_path / name, "--chunk-bytes", "64K", env=environment)
    assert outputs(tmp_path / "portable") == outputs(tmp_path / "native") == outputs(alone)
    for words in ([GOLD, "--model", "en-xpos"], ["--confidence", "--output-format", "jsonl"]):
        text = "Naïve\u00a0cafés\u2003don’t mind… " * 50
        assert run(*words, stdin=text, env=portable).out == run(*words, stdin=text, env=native).out


def test_statistics_describe_the_output(shards, alone):
    gold, given = (
        "".join(read(root / name) for name in outputs(alone)) for root in (shards, alone)
    )
    assert list(map(words_of, gold.split("\n"))) == list(map(words_of, given.split("\n")))
    stats, lines = stats_of(alone), list(map(tags_of, given.splitlines()))

    def flat(key):
        return {
            (first, second): n for first, row in stats[key].items() for second, n in row.items()
        }

    assert flat("confusion") == Counter(zip(tags_of(gold), tags_of(given), strict=True))
    assert flat("tag_pairs") == Counter(
        p for tags in lines for p in pairwise(["<s>", *tags, "</s>"])
    )
    assert stats["tag_counts"] == Counter(tags_of(given))
    assert stats["sentence_lengths"] == Counter(str(len(tags)) for tags in lines)
    assert (stats["version"], stats["shards"], stats["sentences"]) == (1, 36, len(lines))
    assert 0 < sum(flat("close_calls").values()) < stats["tokens"] / 4
    assert stats["accuracy"] == evaluate(shards)["accuracy"]
    assert (alone / "_SUCCESS").exists()


def test_without_gold_tags(tmp_path):
    run(write(tmp_path / "a.txt", "The blorft saw a blorft and the zib .\n\n"), tmp_path / "out")
    stats = stats_of(tmp_path / "out")
    assert [stats[key] for key in ("accuracy", "known_accuracy", "confusion")] == [None] * 3
    assert stats["unknown_words"]["counts"] == {"blorft": 2, "zib": 1}
    assert (stats["tokens"], stats["unknown_tokens"], stats["sentences"]) == (9, 3, 1)


def test_names_follow_the_input(tmp_path):
    write(tmp_path / "in/deep/a.txt.gz", gzip.compress(b"Hello .\n"))
    run(tmp_path / "in", tmp_path / "same")
    run(tmp_path / "in", tmp_path / "other", "--output-format", "conllu", "--compression", "zstd")
    assert gzip.decompress(outputs(tmp_path / "same")["deep/a.txt.gz"]) == b"Hello/INTJ ./PUNCT\n"
    assert list(outputs(tmp_path / "other")) == ["deep/a.conllu.zst"]


def test_globs_lists_and_named_pipes(tmp_path):
    for name in ("x/a.txt", "y/a.txt", "y/b.md", "listed.txt"):
        write(tmp_path / name, "Hello .\n")
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_text, args=["Hello .\n"], daemon=True).start()
    run(
        "*/a.txt",
        "pipe",
        "out",
        "--files-from",
        write(tmp_path / "list", "listed.txt\n"),
        cwd=tmp_path,
    )
    names = ("x/a.txt", "y/a.txt", "pipe", "listed.txt")
    assert outputs(tmp_path / "out") == dict.fromkeys(names, b"Hello/INTJ ./PUNCT\n")


def test_output_folder_inside_the_input_is_not_read(tmp_path):
    write(tmp_path / "a.txt", "Hello .\n")
    for _ in range(2):
        run(tmp_path, tmp_path / "out")
    assert list(outputs(tmp_path / "out")) == ["a.txt"]


@pytest.mark.parametrize("source", ["in", "in/*", "in/**", "in/**/*.txt", "in/*/*.txt"])
def test_another_jobs_folder_is_not_read(tmp_path, source):
    write(tmp_path / "in/texts/a.txt", "Hello .\n")
    write(tmp_path / "in/texts/_state/notes", "Another program's\n")
    run("in/texts", "in/out", cwd=tmp_path)
    assert "Passing over in/out" in run(source, "in/out2", cwd=tmp_path).err
    assert list(outputs(tmp_path / "in/out2")) == ["texts/a.txt"]


def test_passing_over_someones_own_file_is_a_warning(tmp_path):
    run(write(tmp_path / "in/2024/a.txt", "Hello\n"), tmp_path / "in/2024", "--compression", "xz")
    assert "but also in/2024/a.txt" in run("in", "out", "--quiet", cwd=tmp_path).err
    assert "2024/a.txt" in outputs(tmp_path / "out")
    write(tmp_path / "in/b.txt", "Hello\n")
    assert "but also in/2024/a.txt; name" in run("in", "other", "--quiet", cwd=tmp_path).err
    assert list(outputs(tmp_path / "other")) == ["b.txt"]


@pytest.mark.parametrize("source", ["week", "week/*", "week/**", "week/**/*.txt"])
def test_a_folder_of_nothing_but_jobs_is_read(tmp_path, source):
    for day in ("sat", "sun"):
        tag_files(write(tmp_path / "a.txt", "Hello\n"), tmp_path / "week" / day)
    for _ in range(2):  # its own output is never among them
        tag_files(tmp_path / source, tmp_path / "week/second", input_format="tagged", workers=1)
        assert sorted(outputs(tmp_path / "week/second")) == ["sat/a.txt", "sun/a.txt"]


@pytest.mark.parametrize("source", ["runs/one", "runs/one/*", "runs/*/a.txt"])
def test_a_jobs_folder_is_read_when_it_is_meant(tmp_path, source):
    run(write(tmp_path / "a.txt", "Hello\n"), tmp_path / "runs/one")
    assert evaluate(source, "--input-format", "tagged", cwd=tmp_path)["gold_tokens"] == 1


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("a.zst b.zst", "must be the output folder"),
        ("a.zst new.zst", "must be the output folder"),
        ("a.zst .", "would replace the input"),
        ("a.zst . --force", "would replace the input"),
        ("a.zst x/a.zst out", "would both be written"),
        ("a.zst out --stats a.zst", "is an input"),
        ("a.zst out --log-file a.zst", "is an input"),
        ("x", "name an output folder"),
        ("a.zst out --wokers 2", "did you mean --workers"),
        ("a.zst out --confidence", "no room for --confidence"),
    ],
)
def test_mistakes_change_nothing(tmp_path, words, complaint):
    for name in ("a.zst", "b.zst", "x/a.zst"):
        write(tmp_path / name, f"{name}\n")
    before = outputs(tmp_path)
    assert complaint in run(*words.split(), cwd=tmp_path, status=2).err
    assert outputs(tmp_path) == before


@pytest.mark.parametrize(
    ("sizes", "workers", "whole"),
    [([9], 2, 0), ([9] * 16, 2, 16), ([9] * 17, 16, 16), ([99, 9, 9], 2, 2), ([9, 9], 1, 0)],
)
def test_shards_are_shared_only_where_a_worker_would_idle(sizes, workers, whole):
    shards = [Shard(str(at), str(at), [size << 20]) for at, size in enumerate(sizes)]
    assert taken_whole(shards, workers) == {shard.path for shard in shards[len(sizes) - whole :]}
