"""Standard input to standard output, and what a terminal shows."""

import json
import os
import pty
import select
from contextlib import suppress
from subprocess import PIPE

import pytest
from support import made_up_text, run, start, words_of


@pytest.mark.parametrize(
    ("words", "question", "answer"),
    [
        ([], "The dog slept.\n", b"The/DET dog/NOUN slept/VERB ./PUNCT\n"),
        ([], "\n", b"\n"),
        (["--input-format", "vertical"], "Hello\n\n", b"Hello\tINTJ\n\n"),
        (["translate"], "Il cane dorme.\n", b"The dog sleeps.\n"),
    ],
)
def test_each_sentence_is_answered_at_once(words, question, answer):
    with start(*words, stdin=PIPE, stdout=PIPE, bufsize=0) as process:
        for _ in range(3):
            process.stdin.write(question.encode())
            reply = b""
            while len(reply) < len(answer):
                assert select.select([process.stdout], [], [], 30)[0]
                reply += process.stdout.read(1000)
            assert reply == answer
        assert process.communicate() == (b"", b"")


def test_a_bulk_pipe_uses_every_worker(tmp_path):
    text, path = made_up_text(20_000), tmp_path / "stats.json"
    words = ["--input-format", "tokens", "--workers", "3", "--chunk-bytes", "32K", "--stats"]
    tagged = run(*words, path, stdin=text).out
    assert list(map(words_of, tagged.split("\n"))) == list(map(str.split, text.split("\n")))
    assert len(json.loads(path.read_text())["per_worker"]) == 3


def test_a_reader_that_leaves_ends_the_job_quietly(long_job):
    with start(long_job.words[0] / "0.txt.zst", "--workers", 2, stdout=PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_terminal_gets_a_bar_and_a_summary(long_job, tmp_path):
    screen, terminal = pty.openpty()
    words = [*long_job.words, "--workers", 1, "-o", tmp_path]
    with start(*words, stderr=terminal, env={**os.environ, "TERM": "xterm", "COLUMNS": "120"}):
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while piece := os.read(screen, 1 << 16):
                shown += piece
    os.close(screen)
    for part in ("━", "/4 shards", "tokens/s", " left", "Tagged"):
        assert part in shown.decode()
