"""Job files and logs."""

import os
import re
import shutil

import pytest
from support import GOLD, ROOT, outputs, run, statuses, write


@pytest.fixture
def project(tmp_path):
    for name in ("jobs", "samples"):
        shutil.copytree(ROOT / name, tmp_path / name)
    return tmp_path


def test_the_nightly_example(project):
    assert run("run", project / "jobs/nightly.toml", "--dry-run").out.count("(new)") == 2
    assert not (project / "out/nightly").exists()
    for _ in range(2):
        assert run("run", "--quiet", project / "jobs/nightly.toml").err == ""
    assert set(statuses(project / "out/nightly").values()) == {"skipped"}
    assert re.search(
        r"^\d{4}-\d\d-\d\dT[\d:+-]+ INFO Tagged", (project / "out/nightly.log").read_text(), re.M
    )


def test_the_chained_example(project):
    run("run", project / "jobs/retrain.toml", "--dry-run")
    assert not (project / "out").exists()
    assert "Accuracy" in run("run", project / "jobs/retrain.toml").out
    assert sorted(outputs(project / "out/retagged")) == ["harbour.conllu.zst", "kitchen.conllu.zst"]
    assert "retrained.model" in (project / "out/retagged.html").read_text()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('inputs = ["a"]\noutput = "o"\nwokers = 2', "no key wokers; did you mean workers?"),
        ('inputs = ["a"]\noutput = "o"\nworkers = "many"', "--workers"),
        ('inputs = ["a"]\noutput = "o"\nforce = "no"', "force cannot be 'no'"),
        ('inputs = ["a"]', "say where to write"),
        ("inputs = [", "not valid TOML"),
        (f'[[step]]\ninputs = ["{GOLD}"]\noutput = "o"\n[[step]]\ncommand = "evl"', "step 2"),
    ],
)
def test_a_bad_job_file_runs_nothing(tmp_path, text, complaint):
    assert complaint in run("run", write(tmp_path / "job.toml", text), status=2).err
    assert os.listdir(tmp_path) == ["job.toml"]


def test_the_nightly_example_notices_an_empty_source(project):
    job = project / "jobs/nightly.toml"
    write(job, job.read_text().replace("../samples/*.zst", "../unmounted"))
    (project / "unmounted").mkdir()
    assert "--min-tokens" in run("run", job, status=3).err
    assert not (project / "out/nightly/_SUCCESS").exists()
    assert "accepted" in run("run", job, "--accept").err


TRAIN = f'[[step]]\ncommand = "train"\nkind = "hmm"\ninputs = ["{GOLD}"]\noutput = "m"\n'
TAG = f'[[step]]\ninputs = ["{GOLD}"]\noutput = "out"\n'
EVAL = f'[[step]]\ncommand = "eval"\ninputs = ["{GOLD}"]\n'
REPORT = '[[step]]\ncommand = "report"\ninputs = ["out"]\noutput = "page.html"\n'


@pytest.mark.parametrize(
    "text",
    [
        f'dry-run = true\nmodel = "m"\n{TRAIN}{TAG}{EVAL}stats = "s.json"\n{REPORT}',
        f"dry_run = true\n{TRAIN}",
        f"{TRAIN}dry-run = true\n",
        f'dry-run = true\n{TAG}[[step]]\ninputs = ["out"]\noutput = "again"\n',
    ],
    ids=range(4),
)
def test_a_dry_run_in_the_file_writes_nothing(tmp_path, text):
    assert run("run", write(tmp_path / "job.toml", text)).out.count("\n") == text.count("[[step]]")
    assert os.listdir(tmp_path) == ["job.toml"]


@pytest.mark.parametrize(
    ("step", "complaint", "status"),
    [
        (TAG + 'output-format = "tagged"\nconfidence = true', "no room for --confidence", 2),
        (TAG + 'model = "m"\ninput-format = "text"\nnbest = 2', "no room for --nbest", 2),
        (TAG.replace(str(GOLD), str(ROOT / "samples/*.zst")) + 'model = "nowhere"', "no such", 1),
        (TAG + 'lexicon = "nowhere"', "nowhere: no such file", 1),
        (TAG.replace('"out"', '"job.toml"'), "is not a folder", 2),
        (TAG.replace('"out"', '"-"') + "max-tag-shift = 0.1", "needs an output folder", 2),
        (TAG + 'stats = "job.toml"', "is an input", 2),
        (EVAL + 'csv = "scores.txt"', "must end in .csv", 2),
        (EVAL + 'column = "xpos"', "only to --predicted", 2),
        (EVAL + 'tag-map = "nowhere"', "nowhere: no such file", 1),
        (TRAIN + 'model = "m"', "no key model", 2),
        (TRAIN.replace('"m"', '"."'), "is a folder", 2),
        (TRAIN + 'heldout = ["nowhere"]', "nowhere: no such file", 1),
        (REPORT + 'compare = "nowhere.json"', "nowhere.json: cannot read", 1),
        (REPORT.replace("page.html", "."), "is a folder", 2),
        (REPORT.replace("page.html", "out/gold.conllu") + TAG, "is also the output", 2),
        (REPORT.replace('["out"]', '["a", "b"]'), "name one statistics file", 2),
        ('[[step]]\ncommand = "merge"\ninputs = ["a", "b"]\nmax-tag-shift = 0.1', "folder", 2),
    ],
    ids=range(18),
)
def test_a_later_steps_mistake_stops_the_first(tmp_path, step, complaint, status):
    said = run("run", write(tmp_path / "job.toml", TRAIN + step), status=status).err
    assert complaint in said and "job.toml: step 2: " in said
    assert os.listdir(tmp_path) == ["job.toml"]
