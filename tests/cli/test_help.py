"""The help, and what a mistyped command is told."""

import re

import pytest
from support import run

import stream_tagger
from stream_tagger.cli.common.command import COMMANDS, parser_of


@pytest.mark.parametrize("command", COMMANDS)
def test_help_is_short_and_opens_with_examples(command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    parser = parser_of(command)
    brief = parser.brief_help()
    before, _, after = brief.partition("examples:\n")
    assert "options:" not in before and "stream-tag" in after.splitlines()[0]
    assert len(brief.splitlines()) <= 42
    assert set(re.findall(r"(?m)^  (--?[a-z-]+)", brief)) <= parser.flags().keys()
    assert all(flag in parser.format_help() for flag in parser.flags())


def test_help_all_has_the_rest():
    brief, whole = run("--help").out, run("--help-all").out
    assert "--help-all" in brief and "--scheduler" not in brief and "--scheduler" in whole
    [text] = re.findall(r'echo "(.*)" \| stream-tag', brief)
    assert run(stdin=text).out == "Visitors/NOUN can/AUX book/VERB a/DET tour/NOUN ./PUNCT\n"


@pytest.mark.parametrize(
    ("typed", "meant", "status"),
    [
        ("help", "--help", 1),
        ("help train", "train --help", 1),
        ("version", "--version", 1),
        ("evaluate", "eval", 1),
        ("evaluate a.conllu", "eval a.conllu", 2),
        ("-v info", "info -v", 1),
        ("--model en eval a.conllu", "eval --model en a.conllu", 2),
        ("trian a.conllu --kind hmm", "train a.conllu --kind hmm", 2),
    ],
)
def test_suggestions(tmp_path, typed, meant, status):
    said = run(*typed.split(), cwd=tmp_path, status=status).err
    assert said.endswith(f"did you mean: stream-tag {meant}\n") and not list(tmp_path.iterdir())


def test_an_input_is_not_taken_for_a_command(tmp_path):
    assert "did you mean" not in run("text", "out", cwd=tmp_path, status=1).err
    (tmp_path / "help").write_text("Hello\n")
    assert run("help", cwd=tmp_path).out == "Hello/INTJ\n"
    assert "did you mean" not in run("help", "--nbest", 2, cwd=tmp_path, status=2).err


def test_the_version():
    assert re.fullmatch(r"\d+\.\d+\.\d+", stream_tagger.__version__)
    assert run("--version").out == f"stream-tagger {stream_tagger.__version__}\n"
