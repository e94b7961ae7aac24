"""Huge sentences, words and lines."""

import resource

import pytest
import zstandard
from support import GOLD, run, write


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
