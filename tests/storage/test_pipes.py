"""A pipe serves wherever a file is read more than once."""

import os
import threading

import pytest
from support import GOLD, made_up_text, outputs, run, statuses, write

from stream_tagger import train
from stream_tagger.model.mapped import Model

GOLD_TEXT = GOLD.read_text("utf-8")


def fed(*pairs):
    """Named pipes, which one writer fills in turn."""
    for path, _ in pairs:
        path.unlink(missing_ok=True)
        os.mkfifo(path)
    threading.Thread(target=lambda: [write(*pair) for pair in pairs], daemon=True).start()
    return [path for path, _ in pairs]


@pytest.mark.parametrize(
    ("option", "text", "others"),
    [
        ("dev", GOLD_TEXT, {"epochs": 2}),
        ("tag_map", "NOUN\tN\n", {"epochs": 2, "dev": GOLD}),
        ("heldout", GOLD_TEXT, {"kind": "hmm", "untagged": GOLD}),
    ],
    ids=["dev", "tag_map", "heldout"],
)
def test_training_from_named_pipes(tmp_path, option, text, others):
    corpus, other = write(tmp_path / "a.conllu", GOLD_TEXT), write(tmp_path / "other", text)
    train(corpus, tmp_path / "files", **{option: other}, **others)
    pipes = [(corpus, GOLD_TEXT), (other, text)]
    fed(*(reversed(pipes) if option == "tag_map" else pipes))  # in the order that they are needed
    train(corpus, tmp_path / "pipes", **{option: other}, **others)
    assert (tmp_path / "pipes").read_bytes() == (tmp_path / "files").read_bytes()


def test_development_data_on_standard_input(tmp_path):
    train(GOLD, tmp_path / "file", dev=GOLD, epochs=2)
    words = "train", GOLD, "--dev", "-", "--epochs", 2, "-o", tmp_path / "piped"
    run(*words, stdin=GOLD_TEXT, env={**os.environ, "TMPDIR": str(tmp_path)})
    piped, file = (Model.load(tmp_path / name) for name in ("piped", "file"))
    assert piped.sections == file.sections and piped.temperature == file.temperature != 1
    assert sorted(os.listdir(tmp_path)) == ["file", "piped"]
    assert "<stdin>:1: " in run(*words, stdin=b"1\t\xff" + b"\t_" * 8, status=1).err


def test_an_experiments_workers_share_a_pipe():
    words = "experiment", "crossval", GOLD, "--folds", 2, "--epochs", 2, "--workers", 2, "--dev"
    assert run(*words, "-", stdin=GOLD_TEXT).out == run(*words, GOLD).out


def test_a_lexicon_from_a_pipe_counts_by_its_content(tmp_path):
    path = write(tmp_path / "a.txt", made_up_text(300) + "Qzx\n")
    words = path, tmp_path / "out", "--workers", 2, "--start-method", "spawn", "--chunk-bytes", "4K"
    for tag, status in (("ADJ", "tagged"), ("ADJ", "skipped"), ("ADV", "tagged")):
        run(*words, "--lexicon", *fed((tmp_path / "lexicon", f"Qzx\tqzx\t{tag}\n")))
        assert outputs(tmp_path / "out")["a.txt"].endswith(f"Qzx/{tag}\n".encode())
        assert statuses(tmp_path / "out") == {"a.txt": status}
