"""What the first release stored still opens. Never regenerate the files in release-1."""

import json
import shutil

import pytest
from support import ROOT, outputs, run, stats_of, statuses, write

from stream_tagger.pipeline.state import records

STORED = ROOT / "tests/release-1"


@pytest.mark.parametrize("name", ["crf", "memm", "hmm", "sparse"])
def test_models_tag_as_they_did(name):
    words = "--output-format", "jsonl", "--nbest", 2, "--confidence"
    tagged = run("text.txt", "--model", f"{name}.model", *words, cwd=STORED).out
    assert tagged == (STORED / f"{name}.jsonl").read_text()


def test_an_interrupted_job_continues(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    for folder in ("out", "fresh"):
        run(
            "in",
            folder,
            "--model",
            "crf.model",
            "--chunk-bytes",
            100,
            "--max-tag-shift",
            0.5,
            cwd=tmp_path,
        )
    assert statuses(tmp_path / "out") == {"done.txt": "skipped", "half.txt": "resumed"}
    assert outputs(tmp_path / "out") == outputs(tmp_path / "fresh")
    assert stats_of(tmp_path / "out")["counts"] == stats_of(tmp_path / "fresh")["counts"]
    assert stats_of(tmp_path / "out")["gates"][0]["value"] > 0


def test_interrupted_prose_of_format_1_starts_again(tmp_path):
    """Its chunks were cut at other places, so counting them off would lose or repeat text."""
    path = write(tmp_path / "a.txt", b"It is so.\n" * 100 + b"\xff")
    words = path, tmp_path / "out", "--split-sentences", "--chunk-bytes", 100
    run(*words, status=1)
    assert "resume" in run(*words, "--dry-run").out
    [stored] = tmp_path.glob("out/_state/*.shard")
    fields = records.unpack(stored.read_bytes(), "")
    del fields["source"], fields["volume"]
    stored.write_bytes(records.pack(fields))
    assert run(*words, "--dry-run").out.startswith("tag ")


def test_statistics_merge_and_make_a_report(tmp_path):
    stored = json.loads((STORED / "stats.json").read_text())
    merged = json.loads(run("merge", STORED / "stats.json").out)
    assert {key: merged[key] for key in stored if key != "run"} == {
        key: stored[key] for key in stored if key != "run"
    }
    run("report", STORED / "stats.json", "-o", tmp_path / "page.html")
