"""An encoder from Hugging Face. It is slow, so it has a file, and thus a process, to itself."""

import re

import pytest
from encoders import upos_scores
from support import corpus, run, write

pytestmark = pytest.mark.teacher


def test_a_real_encoder_by_name(tmp_path):
    def part(name, start, end):
        sentences = corpus(f"en_ewt/{name}.conllu").read_text("utf-8").split("\n\n")[start:end]
        return write(tmp_path / f"{name}{start}.conllu", "\n\n".join(sentences) + "\n\n")

    text = "\n".join(re.findall(r"# text = (.*)", part("train", 400, 4400).read_text("utf-8")))
    teacher = "sentence-transformers/all-MiniLM-L6-v2"
    said = run(
        *("train", part("train", 0, 250), "--untagged", write(tmp_path / "text.txt", text)),
        *("--teacher", teacher, "--teacher-epochs", 5, "--teacher-tokens", 25_000),
        *("--dev", part("dev", 0, 600), "-o", tmp_path / "m"),
    ).err
    scores = upos_scores(said)
    assert scores["the student"] > scores["without a teacher"] + 2
    assert teacher in run("info", tmp_path / "m").out
