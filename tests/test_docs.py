"""The examples in the documentation work as shown."""

import doctest
import os
import re
import shutil
import sys

import duckdb
import pytest
from support import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for name in ("samples", "jobs"):
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=":")


def test_the_python_examples(checkout):
    failed, attempted = doctest.testfile(str(ROOT / "docs/api.md"), module_relative=False)
    assert attempted > 5 and not failed


def test_the_shell_examples(checkout):
    text = "".join(page.read_text("utf-8") for page in PAGES)
    blocks = "".join(re.findall(r"```sh\n(.*?)```", text, re.S))
    commands = [
        line for line in blocks.splitlines() if line.startswith("stream-tag") and "$" not in line
    ]
    shown = re.findall(r"\$ (echo .*)\n(.*\n)", text)
    assert len(commands) > 5 and len(shown) > 2
    for command in commands:
        run(command, command=["sh", "-c"])
    for command, answer in shown:
        assert run(command, command=["sh", "-c"]).out == answer


def test_the_tutorial_and_counting_show_what_their_commands_and_queries_give(checkout):
    """From the top. The table under a query is its result."""
    pages = "tutorial.md", "counting.md"
    text = "".join((ROOT / "docs" / page).read_text("utf-8") for page in pages)
    blocks = re.findall(r"```(console|sql)\n([^`]*)```\n(?:\n((?:\|.*\n)+))?", text)
    assert {kind for kind, _, _ in blocks} == {"console", "sql"}
    assert len(blocks) == text.count("```console") + text.count("```sql")
    for kind, code, table in blocks:
        if kind == "console":
            steps = re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", code)
            for command, shown in steps:
                assert run(command, command=["sh", "-c"]).out == shown
        else:
            result = duckdb.sql(code)
            heading, _, *rows = (line.split("|")[1:-1] for line in table.splitlines())
            shown = [[cell.strip() for cell in row] for row in (heading, *rows)]
            assert shown == [result.columns, *([*map(str, row)] for row in result.fetchall())]


def test_links_lead_somewhere():
    for page in [*PAGES, ROOT / "CONTRIBUTING.md"]:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page, target)


@pytest.mark.parametrize("page", ["docs/architecture.md", "CONTRIBUTING.md"])
def test_the_source_files_that_are_named_exist(page):
    folders = [ROOT / name for name in ("stream_tagger", "tests", "tools", "models")]
    files = [str(path) for folder in folders for path in folder.rglob("*.p*")]
    named = set(re.findall(r"`([\w/]+\.(?:py|pyx|pxd))`", (ROOT / page).read_text("utf-8")))
    missing = {name for name in named if not any(file.endswith(f"/{name}") for file in files)}
    assert len(named) > 10 and missing <= {"elements.py"}  # which is the example
