"""stream-tag install: what it makes, when it makes it again, and how its models are found."""

import json
import os
import pickle
import shutil
import stat

import encoders
import inflected
import pytest
from mirror import commit, make_entry
from support import ROOT, corpus, evaluate, outputs, run, write

import stream_tagger
from stream_tagger import StreamTaggerError, Tagger

pytestmark = pytest.mark.system
TEXT = " ".join(row[0] for row in inflected.sentences(1, seed=9)[0]) + "\n"


def facts(host, name):
    return json.loads(host.run("info", name, "--json").out)


def test_one_command_gives_a_scored_model_with_one_request_a_file(host, folder, release):
    said = host.run("install", "German").err
    before = said.partition("Installed")[0]
    for told in ("UD_German-GSD r2.18", "CC BY-SA 4.0", "fiction, news", "about 10 s", host.url):
        assert told in before
    assert "de_gsd-ud-train.conllu" in before and "warning" not in said and "--model de " in said
    assert len({path for path, _ in host.requests}) == len(host.requests) == 3
    found, test = facts(host, "de"), release / "UD_German-GSD/de_gsd-ud-test.conllu"
    card = found["card"]
    assert found["layers"] == ["upos", "xpos", "feats", "lemma"] and found["temperature"] != 1
    assert "A language model" in found["credit"] and card["is_pinned"]
    assert "for text like the treebank's (fiction, news)" in card["note"]
    scores = evaluate("--raw-text", "--model", folder / "de-gsd.model", test)
    assert card["raw_text"] == {name: round(row["f1"], 4) for name, row in scores.items()}
    assert card["raw_text"]["upos"] > 0.9
    assert f"{100 * card['raw_text']['lemmas']:.1f}" in host.run("models").out.split("de-gsd")[1]
    for name in ("de", "de-gsd", "German"):
        assert "/VERB" in host.run("--model", name, stdin=TEXT).out
    assert len(host.requests) == 3


def test_it_is_made_again_only_if_something_asks_for_that(host, folder, release, tmp_path):
    def trains(*words):
        return "Installed de-gsd" in host.run("install", "de", "--epochs", 2, *words).err

    text = write(tmp_path / "more.txt", TEXT * 50)
    assert trains()
    first = (folder / "de-gsd.model").read_bytes()
    assert not (trains() or trains("--column", "all") or trains("--from", release))
    assert trains("--force", "--from", release) and (folder / "de-gsd.model").read_bytes() == first
    said = host.run("install", "de", "--epochs", 2, "--from", tmp_path / "unplugged").err
    assert "unplugged: cannot find" in said and "already installed" in said
    assert (
        "with other options, and will be replaced" in host.run("install", "de", "--epochs", 1).err
    )
    assert trains("--untagged", text) and not trains(
        "--untagged", shutil.copy(text, tmp_path / "b")
    )
    assert trains("--untagged", write(text, TEXT * 60)) and trains()
    write(folder / "de-gsd.model", first[:-100])
    assert "damaged" in host.run("models").err and trains()
    assert len(host.requests) == 3

    clone = shutil.copytree(release, tmp_path / "later") / "UD_German-GSD"
    write(clone / "de_gsd-ud-dev.conllu", inflected.conllu(inflected.sentences(20, seed=7)))
    commit(clone, "r2.19")
    host.catalogue = clone.parent / "catalogue.json"
    make_entry(clone, "--update", host.catalogue)
    assert trains() and not trains() and "r2.19" in facts(host, "de")["credit"]
    assert [path.rpartition("-")[2] for path, _ in host.requests[3:]] == ["dev.conllu"]


def test_no_dev_part_no_lemmas_and_no_commercial_use(host):
    said = host.run("install", "-q", "la").err
    assert said.count("\n") == 1 and "non-commercial use only" in said
    found = facts(host, "la")
    assert found["layers"] == ["upos", "xpos", "feats"] and found["temperature"] != 1
    assert found["sentences"] == 120 and "non-commercial" in found["card"]["licence"]


@pytest.mark.parametrize(
    "words", [("--kind", "hmm"), ("--kind", "baseline", "--column", "upos", "--credit", "Mine.")]
)
def test_it_takes_the_options_of_train(host, words):
    host.run("install", "de", *words)
    found = facts(host, "de")
    assert found["kind"] == words[1] and found["card"]["accuracy"]["upos"] > 0.4
    assert found["credit"].endswith("Mine.") == ("--credit" in words)


def test_a_release_joins_the_pieces_of_a_train_part(host, release, tmp_path):
    host.run("install", "de-hdt", "--epochs", 2)
    assert facts(host, "de-hdt")["sentences"] == 240
    assert "stream-tag install de\n" in host.run("--model", "de", status=1).err
    own = shutil.copytree(release / "UD_German-HDT", tmp_path / "ud-v2/UD_German-HDT")
    first, second = sorted(own.glob("*train*"))
    joined = first.read_bytes() + second.read_bytes()
    second.unlink()
    said = host.run("install", "de-hdt", "--from", tmp_path, status=1).err
    assert f"cannot find {second.name}" in said
    first.unlink()
    write(own / "de_hdt-ud-train.conllu", joined)
    said = host.run("install", "de-hdt", "--epochs", 2, "--from", tmp_path).err
    assert (
        "joined into one, whose hash cannot be checked;" in said and "another release" not in said
    )
    assert "it has de-hdt, which" in host.run("install", "de", "--from", tmp_path, status=1).err
    assert facts(host, "de-hdt")["sentences"] == 240 and "--model de-hdt" in said


def test_another_release_is_taken_from_a_folder_and_the_card_says_so(host, release, tmp_path):
    own = shutil.copytree(release / "UD_German-GSD", tmp_path / "mine")
    train = write(own / "de_gsd-ud-train.conllu", inflected.conllu(inflected.sentences(50, 5)))
    words = "install", "de", "--epochs", 2
    assert "warning" in (said := host.run(*words, "--from", own).err) and "another release" in said
    found = facts(host, "de")
    assert "another release" in found["card"]["note"] and not found["card"]["is_pinned"]
    assert "r2.18" not in found["credit"]
    mine, pinned = (sum(map(len, inflected.sentences(*each))) for each in ((50, 5), (120, 0)))
    assert f"({mine:,} words to learn from, not {pinned:,})" in found["card"]["note"]
    assert "already" in host.run(*words, "--from", own).err and "already" in host.run(*words).err
    for content, cause in (
        (train.read_bytes()[:-20], "cut short"),
        (b"<html>Log in</html>\n", "web page"),
    ):
        write(train, content)
        assert cause in host.run(*words, "--from", own, status=1).err
    assert facts(host, "de") == found and not host.requests
    host.run(*words, "--from", host.url)
    assert facts(host, "de")["card"]["is_pinned"]


def test_one_failure_spares_the_other_languages(host, folder):
    host.faults["train-b"] = lambda body: 404
    host.run("install", "de-hdt", "la", "--epochs", 1, status=1)
    assert [path.name for path in folder.glob("*.model")] == ["la-perseus.model"]


@pytest.mark.parametrize(
    ("words", "cause", "status"),
    [
        ((), "name a language", 2),
        (("de", "Germn"), "did you mean German?", 2),
        (("de", "--encoding", "latin-1"), "UTF-8", 2),
        (("de", "--from", "s3://bucket"), "a folder or an HTTP address", 2),
        (("de", "--from", "nowhere"), "no such folder", 1),
        (("de", "--from", __file__), "unpack it first", 1),
    ],
)
def test_refusals(host, words, cause, status):
    assert cause in host.run("install", *words, status=status).err and not host.requests


def test_a_shared_folder_respects_the_umask(host, folder):
    host.run("install", "de", "--epochs", 1, umask=0o002)
    modes = {stat.S_IMODE(path.stat().st_mode) for path in (folder, *folder.rglob("*"))}
    assert modes == {0o775, 0o664}


def test_the_default_folder_is_the_users(host, tmp_path, monkeypatch):
    monkeypatch.delenv("STREAM_TAGGER_MODELS")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    host.run("install", "de", "--epochs", 1)
    assert (tmp_path / "data/stream-tagger/models/de-gsd.model").exists()


def test_names_keep_their_meaning(host, folder, tmp_path):
    """A bundled model wins, then a file, then one's own in the folder; a folder is no model."""
    host.run("install", "de", "--epochs", 1)
    german = facts(host, "de")["hash"]
    shutil.copy(folder / "de-gsd.model", folder / "cs-cac.model")
    assert all("PUD" in run("info", name).out for name in ("cs", "CS", "ces", "Czech"))
    assert german in run("info", "cs-cac").out
    shutil.copy(folder / "de-gsd.model", folder / "it.model")
    shutil.copy(ROOT / "models/en-upos.model", folder / "la.model")
    shutil.copy(folder / "de-gsd.model", folder / "la-perseus.model")
    assert all(german not in run("info", name).out for name in ("it", "la", "Latin"))
    write(tmp_path / "de/a.txt", TEXT)
    run("--model", "de", "de", "out", cwd=tmp_path)
    assert b"/VERB" in outputs(tmp_path / "out")["a.txt"]
    shutil.copy(folder / "de-gsd.model", tmp_path / "fr")
    assert german in run("info", "fr", cwd=tmp_path).out
    write(tmp_path / "install", TEXT)
    run("install", "tagged", cwd=tmp_path)
    assert list(outputs(tmp_path / "tagged")) == ["install"]
    assert "already" in host.run("install", "de", "--epochs", 1, cwd=tmp_path).err


def test_a_job_file_may_install_what_it_tags_with(host, tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path / "elsewhere/note", "").parent)
    monkeypatch.setenv("STREAM_TAGGER_MODELS", "relative")
    write(tmp_path / "in/a.txt", TEXT)
    steps = """[[step]]\ncommand = "install"\ninputs = ["de"]\nepochs = 1
        [[step]]\ninputs = ["in"]\noutput = "out"\nmodel = "de"\n"""
    job = write(tmp_path / "job.toml", steps)
    host.run("run", job, "--dry-run")
    assert not host.requests
    host.run("run", job)
    assert b"/VERB" in outputs(tmp_path / "out")["a.txt"]
    assert "1 skipped" in host.run("run", job).err and os.path.exists("relative/de-gsd.model")


@pytest.mark.slow
def test_a_real_treebank_from_python(folder):
    tagger = stream_tagger.install("Welsh", corpus("ud"), epochs=3)
    assert tagger.annotate(["Mae", "cathod", "yn", "cysgu", "."])[0].lemma == "bod"
    card = json.loads(run("info", "cy", "--json").out)["card"]
    assert card["is_pinned"] and card["raw_text"]["upos"] > 0.92
    stamp = os.stat(folder / "cy-ccg.model")
    again = stream_tagger.install("cy", epochs=3)
    assert os.stat(folder / "cy-ccg.model").st_mtime_ns == stamp.st_mtime_ns
    assert pickle.loads(pickle.dumps(again)).tags == Tagger.load("cy").tags == tagger.tags
    with pytest.raises(StreamTaggerError, match="stream-tag install th"):
        Tagger.load("th")
    with pytest.raises(TypeError, match="one name"):
        stream_tagger.install(["cy", "th"], corpus("ud"))


@pytest.mark.teacher
@pytest.mark.parametrize("language", ["de", "la"], ids=["with a dev part", "without"])
def test_with_a_teacher(host, tmp_path, language):
    text = write(tmp_path / "text.txt", encoders.text_of(inflected.sentences(2500, seed=8)))
    encoder = encoders.make_encoder(tmp_path / "tiny")
    words = "install", language, "--untagged", text, "--teacher", encoder, "--epochs", 3
    said = host.run(*words, "--teacher-work", tmp_path / "work").err
    assert said.count("With a teacher, this takes about") == 1
    assert ("the student:" in said) == (language == "de")
    found = facts(host, language)
    assert found["teachers"][0]["name"] == "tiny" and found["temperature"] != 1
    assert found["card"]["accuracy"]["upos"] > 0.9
    assert "already installed" in host.run(*words).err
