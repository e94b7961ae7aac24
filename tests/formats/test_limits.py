"""Huge sentences, words and lines."""

import json
import re
import resource

import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st
from support import GOLD, made_up_text, outputs, read, run, stats_of, words_of, write

from stream_tagger.formats.common.long_lines import dropped_size, without_long_lines


def within(megabytes):
    return lambda: resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20,) * 2)


@pytest.mark.system
@pytest.mark.parametrize("kind", ["crf", "hmm", "memm"])
def test_a_million_tokens_in_one_sentence(tmp_path, kind):
    run("train", "--kind", kind, GOLD, "-o", tmp_path / "m")
    words = "--workers", 1, "--model", tmp_path / "m"
    tagged = run(*words, stdin="that book blorfs up " * 250_000, preexec_fn=within(1500)).out
    assert (tagged.count("\n"), tagged.count("/")) == (1, 1_000_000)


@pytest.mark.parametrize(
    "unit", ["a", "é", "a.", "-", "\u0301", "a@", "www.", ":)", "1,", "'s", "👍"]
)
def test_a_token_of_a_megabyte(unit):
    text = unit * ((1 << 20) // len(unit.encode()))
    lines = run("--split-sentences", "--output-format", "vertical", stdin=text).out.split("\n")
    assert "".join(line.partition("\t")[0] for line in lines) == text


@pytest.mark.system
def test_an_endless_line_in_a_tiny_file(tmp_path):
    bomb = zstandard.compress(b"ok\n") + zstandard.compress(b"a" * (1 << 24)) * 1000
    done = run(write(tmp_path / "a.zst", bomb), "--workers", 1, status=1, preexec_fn=within(400))
    assert "a.zst:2: the line is longer than 67,108,864 bytes" in done.err


def test_the_limit_is_adjustable():
    run("--max-line-bytes", 100, stdin="ok\n" + "a" * 100 + "\n")
    assert (
        "<stdin>:2:" in run("--max-line-bytes", 100, stdin="ok\n" + "a" * 101 + "\n", status=1).err
    )


@pytest.mark.system
def test_an_endless_line_is_skipped_in_little_memory(tmp_path):
    ends = zstandard.compress(b"ok\n"), zstandard.compress(b"\nfine\n\xff\n")
    path = write(tmp_path / "a.zst", ends[0] + zstandard.compress(b"a" * (1 << 24)) * 40 + ends[1])
    done = run(path, "--workers", 1, "--on-error", "skip", preexec_fn=within(400))
    assert list(map(words_of, done.out.splitlines())) == [["ok"], [], ["fine"], []]
    assert "a.zst:2: the line is longer than 67,108,864 bytes; skipped" in done.err
    assert "a.zst:4: byte 0xff" in done.err and "left out most of" in done.err


@pytest.mark.parametrize("way", ["skip", "replace"])
@pytest.mark.parametrize(
    ("format", "good", "long"),
    [
        ("jsonl", '{"text": "Hello"}\n', '{"text": "%s"}\n'),
        ("vertical", "Hello\n\n", "%s\n"),
        ("conllu", "1\tHello" + "\t_" * 8 + "\n\n", "# text = %s\n1\tHi" + "\t_" * 8 + "\n\n"),
    ],
)
def test_a_long_line_is_skipped_in_any_format(way, format, good, long):
    words = "--input-format", format, "--max-line-bytes", 200, "--on-error", way
    assert (
        run(*words, stdin=good + long % ("a" * 999) + good).out == run(*words, stdin=good * 2).out
    )


@given(
    lines=st.lists(st.integers(0, 12).map(b"a".__mul__), min_size=1, max_size=8),
    limit=st.integers(1, 10),
    step=st.integers(1, 30),
)
def test_only_long_lines_are_dropped_however_they_arrive(lines, limit, step):
    text = b"\n".join(lines)
    pieces = (text[at : at + step] for at in range(0, len(text), step))
    kept = b"".join(without_long_lines(pieces, limit)).split(b"\n")
    assert [dropped_size(line) or line for line in kept] == [
        len(line) if len(line) > limit else line for line in lines
    ]


@pytest.mark.parametrize(("bad", "warned"), [(4, False), (6, True)])
def test_skipping_most_of_a_shard_is_pointed_out_on_every_run(tmp_path, bad, warned):
    path = write(tmp_path / "a.txt", (b"cafe\n" * (10 - bad) + b"caf\xe9\n" * bad) * 50)
    for _ in range(2):
        said = run(path, tmp_path / "out", "--on-error", "skip", "--chunk-bytes", 100).err
        assert (f"left out most of {path}: 300 of 500 lines" in said) == warned
        assert len(stats_of(tmp_path / "out")["warnings"]) == warned


PROSE = {
    "tokenised": str,
    "lower case": lambda text: text.replace(" .", ".").lower(),
    "trailing spaces": lambda text: text.replace(" .", ".").replace("\n", "  \n"),
    "capitals": lambda text: text.replace(" .", ".").upper(),
    "quoted": lambda text: re.sub(r"(.*) \.\n", r"“\1.”\n", text),
    "Cyrillic": lambda text: text.translate({n: n + 0x3CF for n in range(0x61, 0x7B)}),
}


@pytest.mark.parametrize("style", PROSE)
def test_prose_streams_and_its_chunks_change_no_sentence(tmp_path, style):
    path = write(tmp_path / "a.txt", PROSE[style](made_up_text(3000)))
    words = "--split-sentences", "--output-format", "conllu", "--workers", 1
    run(path, tmp_path / "out", *words, "--max-line-bytes", "4K")
    assert stats_of(tmp_path / "out")["per_worker"][0]["chunks"] > 25
    assert outputs(tmp_path / "out") == {"a.conllu": run(path, *words).stdout}


@pytest.mark.system
def test_prose_without_any_sentence_end_streams_in_little_memory(tmp_path):
    text = re.sub(r"[^\w\s]", "", made_up_text(4000)).lower()
    path = write(tmp_path / "a.zst", zstandard.compress(text.encode()) * 150)
    words = "--split-sentences", "--workers", 1
    run(path, tmp_path / "out", *words, preexec_fn=within(300))
    lines = read(tmp_path / "out/a.zst").splitlines()
    assert len(lines) > 10 and "".join(words_of(lines[0])).startswith("".join(text.split()))
    copy = write(tmp_path / "one.txt", text)
    run(copy, *words, "--stats", tmp_path / "s.json")
    tokens = json.loads(read(tmp_path / "s.json"))["tokens"]
    assert stats_of(tmp_path / "out")["tokens"] == 150 * tokens


@pytest.mark.system
def test_prose_on_one_line_streams_in_little_memory(tmp_path):
    frame = zstandard.compress(b"The tide came in. Nobody saw it. " * 30_000)
    path = write(tmp_path / "a.zst", frame * 20)
    run(path, tmp_path / "out", "--split-sentences", "--workers", 1, preexec_fn=within(250))
    assert stats_of(tmp_path / "out")["sentences"] == 2 * 30_000 * 20
