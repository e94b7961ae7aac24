"""Job files, gates and logs."""

import os
import re
import shutil
import sys

import pytest
from support import GOLD, ROOT, made_up_text, outputs, run, stats_of, statuses, write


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


def test_the_slurm_example(project):
    path = f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}"
    for index in "01":
        slurm = {
            **os.environ,
            "PATH": path,
            "SLURM_ARRAY_TASK_ID": index,
            "SLURM_ARRAY_TASK_COUNT": "2",
        }
        run("samples/*.zst", "out", command=["sh", "jobs/array.sbatch"], cwd=project, env=slurm)
    run("merge", project / "out")
    assert stats_of(project / "out")["shards"] == 2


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


@pytest.mark.parametrize(
    ("gate", "passes", "fails"),
    [("--min-accuracy", 0.9, 0.999), ("--max-unknown-rate", 0.2, 0.001)],
)
def test_gates(tmp_path, gate, passes, fails):
    run(GOLD, tmp_path, gate, passes)
    assert gate in run(GOLD, tmp_path, gate, fails, status=3).err
    assert not (tmp_path / "_SUCCESS").exists()


def test_a_bad_crawl_fails_until_it_is_mended(tmp_path):
    for text, status in (
        (made_up_text(300), 0),
        *[("404 404 404\n" * 300, 3)] * 2,
        (made_up_text(300, 1), 0),
    ):
        run(
            write(tmp_path / "a.txt", text), tmp_path / "out", "--max-tag-shift", 0.1, status=status
        )
