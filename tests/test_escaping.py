"""Names and tags are data: they command no terminal, and turn no text around."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import run, write

from stream_tagger import StreamTaggerError, tag_files
from stream_tagger._escaping import safe_message, visible, without_secrets

NASTY = "\x1b[2J\x07\x7f\x9b\u202e"
RAW = re.compile("[\x00-\x09\x0b\x0c\x0e-\x1f\x7f-\x9f\u202e]")


def test_nothing_that_is_shown_holds_a_control_character(tmp_path):
    for name in ("a", "b"):
        write(tmp_path / f"in/{name}{NASTY}/ok{NASTY}.tagged", f"w{NASTY}/T{NASTY} x/Y\n" * 4)
    write(tmp_path / "bad" / f"bad{NASTY}\nERROR forged.txt", b"\xff")
    shown = []
    for status, *words in (
        (0, "in", "out", "--dry-run"),
        (0, "train", "in", "--kind", "hmm", "-o", f"m{NASTY}"),
        (0, "info", f"m{NASTY}"),
        (0, "eval", "in"),
        (0, "eval", "in", "--json"),
        (0, "eval", "in", "--csv", "tags.csv", "--confusion-csv", "matrix.csv"),
        (0, "experiment", "domains", "in", "--kind", "hmm", "--workers", 1),
        (1, "in", "bad", "out"),
        (0, "report", "out", "-o", "page.html"),
    ):
        done = run(*words, "--verbose", "--log-file", "log", cwd=tmp_path, status=status)
        shown += [done.out, done.err]
    files = "log", "tags.csv", "matrix.csv", "page.html", "out/_stats.json"
    shown += [(tmp_path / name).read_text() for name in files]
    assert not RAW.search("".join(shown)) and "\nERROR forged" not in "".join(shown)
    assert all(r"\x1b[2J\x07\x7f\x9b\u202e" in text for text in shown[-5:-1])
    assert json.loads(shown[-1])["per_shard"][0]["output"] == f"a{NASTY}/ok{NASTY}.tagged"


def test_the_apis_errors_and_warnings_are_safe_too(tmp_path, caplog):
    with pytest.raises(StreamTaggerError) as raised:
        tag_files(write(tmp_path / NASTY, b"\xff"), tmp_path / "out")
    assert r"\x1b" in caplog.text and not RAW.search(str(raised.value) + caplog.messages[0])


def test_ordinary_writing_is_left_alone():
    text = "naïve שלום می\u200cخواهم 👨\u200d👩 a\\b"
    assert visible(text) == text


@pytest.mark.parametrize(
    ("path", "shown"),
    [
        ("https://ann:pw@example.org/a.txt?sig=1/2#top", "https://example.org/a.txt"),
        ("https://token@example.org/a@b.txt?token", "https://example.org/a@b.txt"),
        ("s3://bucket/part?.txt", "s3://bucket/part?.txt"),
        ("s3://bucket/a.txt?versionId=7", "s3://bucket/a.txt"),
        ("sftp://ann:p@w@host/a.txt", "sftp://host/a.txt"),
        ("abfs://container@account/a.txt", "abfs://container@account/a.txt"),
        ("what?x=1.txt", "what?x=1.txt"),
    ],
)
def test_secrets(path, shown):
    assert without_secrets(path) == shown
    assert safe_message(f"error: url='{path}': gone") == f"error: url='{shown}': gone"


@given(st.text())
def test_a_message_is_one_harmless_line(text):
    message = safe_message(text)
    assert not RAW.search(message) and len(message.splitlines()) <= 1
    assert safe_message(message) == message
