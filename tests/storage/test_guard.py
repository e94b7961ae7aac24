"""No command writes over what it reads, or over another result."""

import os
import shutil
import subprocess

import pytest
from support import COMMAND, GOLD, outputs, run, write

from stream_tagger import StreamTaggerError, tag_files, train


def everything(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    root = tmp_path_factory.mktemp("guard")
    write(root / "in/a.txt", "Hello .\n")
    write(root / "gold/g.conllu", GOLD.read_text())
    write(root / "tables.csv", "dog\tdog\tNOUN\n")
    write(root / "list", "in/a.txt\n")
    write(root / "elsewhere.txt", "Hello .\n")
    write(root / "job.toml", 'inputs = ["in"]\noutput = "out"\nmodel = "m"\n')
    step = '[[step]]\ninputs = ["{}"]\noutput = "{}"\n'.format
    write(root / "logs.toml", step("gold", "x") + 'log-file = "in/a.txt"\n' + step("in", "y"))
    write(root / "stats.toml", step("in", "x") + step("gold", "y") + 'stats = "in/a.txt"\n')
    (root / "in/linked.txt").symlink_to("../elsewhere.txt")
    (root / "alias").symlink_to("in")
    train(GOLD, root / "m", kind="hmm")
    write(root / "named/m", "Hello .\n")
    tag_files(root / "in", root / "out")
    tag_files(root / "in", root / "week/sat")
    return root


@pytest.fixture
def project(template, tmp_path):
    shutil.copytree(template, tmp_path, symlinks=True, dirs_exist_ok=True)
    os.link(tmp_path / "in/a.txt", tmp_path / "hard")
    return tmp_path


@pytest.mark.parametrize(
    "words",
    [
        "in new --log-file in/a.txt",
        "in new --log-file alias/../in/a.txt",
        "in new --log-file hard",
        "in new --log-file elsewhere.txt",
        "in new --log-file in/deep/new.log",
        "in/*.txt new --log-file in/log.txt",
        "week new --log-file week/sat/new.log",
        "missing in new --log-file in/a.txt",
        "in new --model m --log-file m",
        "in new --model m --stats file://{root}/m",
        "in new --lexicon tables.csv --log-file tables.csv",
        "--files-from list new --log-file in/a.txt",
        "--files-from list new --stats list",
        "--force file://{root}/in {root}/in",
        "--force in file://{root}/alias",
        "--force named . --model m",
        "in new --stats new/a.txt",
        "in new --log-file new/a.txt",
        "in new --log-file new/_SUCCESS",
        "in new --stats s --log-file s",
        "gold new --stats out/a.txt",
        "gold new --log-file out/_state/lock",
        "train gold -o x --log-file gold/g.conllu",
        "train gold -o x --log-file x",
        "train {gold} --dev gold -o gold/g.conllu",
        "train --files-from list -o list",
        "eval gold --model m --log-file m",
        "eval {gold} --predicted gold --stats gold/g.conllu",
        "eval gold --lexicon tables.csv --csv tables.csv",
        "eval gold --csv x.csv --confusion-csv x.csv",
        "experiment crossval gold --lexicon tables.csv -o tables.csv",
        "experiment sweep gold --vary lexicon=tables.csv -o tables.csv",
        "experiment crossval gold --log-file gold/g.conllu",
        "merge out --log-file out/_stats.json",
        "merge out -o out/a.txt",
        "report out -o out/a.txt",
        "report out -o x --log-file out/_stats.json",
        "info m --log-file m",
        "serve --model m --log-file m",
        "translate --persons list --log-file list",
        "run job.toml --log-file job.toml",
        "run job.toml --log-file m",
        "run job.toml --log-file in/a.txt",
        "run logs.toml",
        "run stats.toml",
    ],
)
def test_nothing_is_written(project, words):
    before = everything(project)
    said = run(*words.format(root=project, gold=GOLD).split(), cwd=project, status=2).err
    assert any(text in said for text in ("is an input", "replace the input", "is also", "part of"))
    assert everything(project) == before


def test_the_api_is_guarded_too(project):
    before = everything(project)
    with pytest.raises(StreamTaggerError, match="would replace the input"):
        tag_files(f"file://{project}/in", project / "alias", force=True)
    with pytest.raises(StreamTaggerError, match="is an input"):
        train(project / "gold", project / "gold/g.conllu")
    assert everything(project) == before


def test_redirections_are_guarded(project):
    path = project / "in/a.txt"
    with open(path, "ab") as appended, open(path, "rb") as source:
        for words, streams in (
            ([path], {"stdout": appended}),
            (["--log-file", path], {"stdin": source}),
        ):
            assert subprocess.run([*COMMAND, *words], timeout=60, **streams).returncode == 2
    assert path.read_text() == "Hello .\n"


@pytest.mark.parametrize(
    "words",
    [
        "in out --log-file out/job.log --stats out/_stats.json",
        "in in/out --log-file in/out/job.log",
        "in out --log-file in/.job.log --stats /dev/null",
        "in/*.txt out --log-file in/job.log",
        "report out -o out/report.html",
    ],
)
def test_harmless_places_are_allowed(project, words):
    for _ in range(2):
        run(*words.split(), cwd=project)


def test_a_missing_input_reaches_the_log(project):
    run("missing", "new", "--log-file", "log", cwd=project, status=1)
    assert "ERROR missing: no such file" in (project / "log").read_text()


def test_a_local_url_is_a_local_folder(project):
    run(f"file://{project}/in", f"file://{project}/new", "--stats", f"file://{project}/s.json")
    assert outputs(project / "new") == outputs(project / "out") and (project / "s.json").exists()
    assert "2 skipped" in run("in", "new", cwd=project).err


def test_statistics_can_go_to_a_redirected_stream(project):
    with open(project / "captured", "wb") as file:
        words = ["in", "new", "--stats", f"/dev/fd/{file.fileno()}"]
        run(*words, cwd=project, pass_fds=[file.fileno()])
    assert '"tokens": 4' in (project / "captured").read_text()
