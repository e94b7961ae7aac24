"""The examples in the documentation work as shown."""

import doctest
import json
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


def test_the_tutorial_counting_and_queries_show_what_they_give(checkout):
    """From the top. The table under a query is its result."""
    pages = "tutorial.md", "counting.md", "queries.md"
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


def anchors(page):
    prose = re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    others = "CONTRIBUTING.md", "models/README.md", "samples/README.md"
    for page in [*PAGES, *(ROOT / name for name in others)]:
        for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8")):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            assert target.exists(), (page, link)
            assert not anchor or anchor in anchors(target), (page, link)


def test_the_readme_links_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def first_table(page):
    table = re.search(r"(?m)(?:^\|.*\n)+", page)[0]
    heading, _, *rows = (re.split(r" *\| *", line)[1:-1] for line in table.splitlines())
    return [dict(zip(heading, row, strict=True)) for row in rows]


def test_the_figures_from_raw_text_are_the_measured_ones():
    stored = json.loads((ROOT / "stream_tagger/model/data/bundled_scores.json").read_bytes())
    scores = {f"`{model['name']}`": model["raw_text"] for model in stored.values()}
    columns = "Words", "Sentences", "UPOS", "Lemmas"
    card = {
        row["Model"]: row for row in first_table((ROOT / "models/README.md").read_text("utf-8"))
    }
    assert card.keys() == scores.keys()
    for name, row in card.items():
        for column in (*columns, "XPOS", "FEATS"):
            score = scores[name].get("ufeats" if column == "FEATS" else column.lower())
            assert row[column] == (f"{100 * score:.2f}" if score else ""), (name, column)

    languages = (ROOT / "docs/tokenising.md").read_text("utf-8").partition("## Accuracy")[2]
    trained = {row["Treebank"]: row for row in first_table(languages)}
    for row in first_table(PAGES[0].read_text("utf-8")):
        treebank, model, *figures = row.values()
        source = card.get(model.partition(",")[0]) or trained[treebank]
        assert figures == [source[column].split()[0] for column in columns]


@pytest.mark.parametrize("page", ["docs/architecture.md", "CONTRIBUTING.md"])
def test_the_source_files_that_are_named_exist(page):
    folders = [ROOT / name for name in ("stream_tagger", "tests", "tools", "models")]
    files = [str(path) for folder in folders for path in folder.rglob("*.p*")]
    named = set(re.findall(r"`([\w/]+\.(?:py|pyx|pxd))`", (ROOT / page).read_text("utf-8")))
    missing = {name for name in named if not any(file.endswith(f"/{name}") for file in files)}
    assert len(named) > 10 and missing <= {"elements.py"}  # which is the example
