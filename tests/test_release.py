"""What the releases stored still opens. Never regenerate the files in the folders release-*."""

import json
import pickle
import shutil
import tarfile

import pyarrow.parquet as pq
import pytest
from store_release import JOBS, STORED_AS
from support import ROOT, outputs, run, stats_of, statuses, write

from stream_tagger import Tagger, Token
from stream_tagger.pipeline.state import records

STORED = ROOT / "tests/release-1"
SECOND = ROOT / "tests/release-2"  # model file 4, job state 3, statistics 1
THIRD = ROOT / "tests/release-3"  # model file 5, job state 4, statistics 1
FROZEN = ROOT / "tests/frozen"
# As that release pickled them: a Tagger of crf.model, and its Token for "Hello".
PICKLED_TAGGER = (
    b"\x80\x04\x95\xa1\x00\x00\x00\x00\x00\x00\x00\x8c\x12stream_tagger._api\x94\x8c\x06"
    b"Tagger\x94\x93\x94\x8c\x1astream_tagger.model.mapped\x94\x8c\x07_reopen\x94\x93\x94"
    b"\x8c\tcrf.model\x94\x8c@9c72cb97782746d599507c84115100a4ac31877e1a95aec66c1efa6072"
    b"b1ab06\x94\x86\x94R\x94\x85\x94R\x94."
)
PICKLED_TOKEN = (
    b"\x80\x04\x95|\x00\x00\x00\x00\x00\x00\x00\x8c\x12stream_tagger._api\x94\x8c\x05Tok"
    b"en\x94\x93\x94)\x81\x94]\x94(\x8c\x05Hello\x94\x8c\x05PROPN\x94K\x00K\x05K\x00G?\xcf"
    b"\xb7\xe9\x0f\xf9rG}\x94(\x8c\x05PUNCT\x94G?\xcfy\xa6\xb5\x0b\x0f(\x8c\x04PRON\x94G"
    b"?\xceE\xa1\xca\xc0\x83\x12\x8c\x04INTJ\x94G?\xbb\xed\xfaC\xfe\\\x92ueb."
)


@pytest.mark.parametrize("name", ["crf", "memm", "hmm", "sparse"])
def test_models_tag_as_they_did(name):
    words = "--output-format", "jsonl", "--nbest", 2, "--confidence"
    tagged = run("text.txt", "--model", f"{name}.model", *words, cwd=STORED).out
    assert tagged == (STORED / f"{name}.jsonl").read_text()


def each_model(*releases):
    models = sorted(model for release in releases for model in release.glob("*.model"))
    return pytest.mark.parametrize("model", models, ids=lambda path: "/".join(path.parts[-2:]))


@each_model(SECOND, THIRD)
def test_later_releases_models_tag_as_they_did(model):
    tagged = run("text.txt", "--model", model.name, *STORED_AS, cwd=model.parent).out
    assert tagged == model.with_suffix(".jsonl").read_text("utf-8")


@each_model(STORED, SECOND, THIRD)
def test_pages_of_text_have_the_tokens_sentences_and_tags_that_they_had(model):
    """As a release gave them, but for corrected faults. Edit a line only for those."""
    pages = FROZEN / "prose.txt", FROZEN / "messages.txt"
    fields = ("--fields", "upos,xpos,lemma") if model.stem == "joint" else ()
    tagged = run(*pages, "-", "--split-sentences", "--model", model, *fields).out
    frozen = FROZEN / model.parent.name / f"{model.stem}.tagged"
    assert tagged.splitlines() == frozen.read_text("utf-8").splitlines()


def test_the_second_releases_job_keeps_its_work_and_its_failed_gate(tmp_path):
    shutil.copytree(SECOND, tmp_path, dirs_exist_ok=True)
    words = "--model", "joint.model", "--chunk-bytes", 100, "--output-format", "vertical"
    said = run("in", "out", *words, cwd=tmp_path).err
    run("in", "fresh", *words, cwd=tmp_path)
    assert "--max-unknown-rate failed here before" in said
    half = "resumed" if records.RULES == 2 else "tagged"
    assert statuses(tmp_path / "out") == {
        "done.vert": "skipped",
        "new.vert": "skipped",
        "half.vert": half,
    }
    assert outputs(tmp_path / "out") == outputs(tmp_path / "fresh")
    assert stats_of(tmp_path / "out")["counts"] == stats_of(tmp_path / "fresh")["counts"]


@pytest.mark.parametrize("folder", JOBS)
def test_the_third_releases_jobs_keep_their_work(tmp_path, folder):
    shutil.copytree(THIRD, tmp_path, dirs_exist_ok=True)
    with tarfile.open(THIRD / "many.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    for name in (folder, "fresh"):
        run(*JOBS[folder].split(), "-o", name, cwd=tmp_path)
    found, fresh = tmp_path / folder, tmp_path / "fresh"
    half = {"half.conllu": "resumed" if records.RULES == 5 else "tagged"} if folder == "out" else {}
    assert statuses(found) == dict.fromkeys(statuses(fresh), "skipped") | half
    assert stats_of(found)["counts"] == stats_of(fresh)["counts"]
    if folder == "out-routed":  # its bytes name the versions that wrote it
        assert pq.read_table(found / "mixed.parquet").equals(pq.read_table(fresh / "mixed.parquet"))
    else:
        assert outputs(found) == outputs(fresh)


def test_the_third_releases_tokens_unpickle():
    tokens = Tagger.load(THIRD / "layers.model").tag_text("It's late!", confidence=True)
    assert pickle.loads((THIRD / "tokens.pickle").read_bytes()) == tokens


def test_pickles_load(monkeypatch):
    monkeypatch.chdir(STORED)
    tagger, token = pickle.loads(PICKLED_TAGGER), pickle.loads(PICKLED_TOKEN)
    assert (type(tagger), type(token)) == (Tagger, Token)
    assert tagger.tag_text("Hello", confidence=True) == [token]


@pytest.mark.parametrize("name", ["en-upos", "en-xpos", "it-upos", "en", "cs", "it", "pt"])
def test_a_pickled_bundled_model_loads_by_its_name(name, caplog):
    """These names have been released, so they stay. Those bytes have another model's hash."""
    earlier = PICKLED_TAGGER.replace(b"\tcrf.model", bytes([len(name)]) + name.encode())
    assert repr(pickle.loads(earlier[:2] + earlier[11:])) == f"Tagger.load({name!r})"  # unframed
    pickle.loads(pickle.dumps(Tagger.load(name)))
    assert caplog.text.count(f"the bundled model {name} has changed since it was pickled") == 1


def test_an_interrupted_job_continues(tmp_path):
    """A finished shard stands. A half-done one starts again, lest it mix two tokenisations."""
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
    assert statuses(tmp_path / "out") == {"done.txt": "skipped", "half.txt": "tagged"}
    assert outputs(tmp_path / "out") == outputs(tmp_path / "fresh")
    assert stats_of(tmp_path / "out")["counts"] == stats_of(tmp_path / "fresh")["counts"]
    assert stats_of(tmp_path / "out")["gates"][0]["value"] > 0


@pytest.mark.parametrize("later_fields", [["rules"], ["rules", "source", "volume"]])
def test_a_shard_that_was_interrupted_under_other_rules_is_wholly_new(tmp_path, later_fields):
    path = write(tmp_path / "a.txt", b"It is so.\n" * 100 + b"\xff")
    words = path, tmp_path / "out", "--split-sentences", "--chunk-bytes", 100
    run(*words, status=1)
    assert "resume" in run(*words, "--dry-run").out
    [stored] = tmp_path.glob("out/_state/*.shard")
    fields = records.unpack(stored.read_bytes(), "")
    stored.write_bytes(records.pack({k: v for k, v in fields.items() if k not in later_fields}))
    planned = run(*words, "--dry-run").out
    assert planned.startswith("tag ") and "tokenised differently" in planned


@pytest.mark.parametrize("release", [STORED, SECOND, THIRD], ids=["first", "second", "third"])
def test_statistics_merge_and_make_a_report(tmp_path, release):
    stored = json.loads((release / "stats.json").read_text())
    merged = json.loads(run("merge", release / "stats.json").out)
    assert {key: merged[key] for key in stored if key != "run"} == {
        key: stored[key] for key in stored if key != "run"
    }
    run("report", release / "stats.json", "-o", tmp_path / "page.html")
