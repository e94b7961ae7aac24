"""Whatever is wrong with a teacher or its text is said plainly, before any long work."""

import json
import os
import shutil
from http.server import BaseHTTPRequestHandler

import encoders
import pytest
from servers import free_port, serving
from support import run, write

from stream_tagger import StreamTaggerError, train

pytestmark = pytest.mark.teacher


@pytest.fixture
def refusal(lesson, tmp_path):
    def said(**changed):
        options = {"teacher_work": tmp_path / "work"} | lesson.options | changed
        with pytest.raises(StreamTaggerError) as caught:
            train(lesson.treebank, tmp_path / "m", **options)
        assert not list(tmp_path.glob("work/*/*.safetensors")) and not (tmp_path / "m").exists()
        assert "\n" not in str(caught.value)
        return str(caught.value)

    return said


def configured(**changes):
    def change(folder):
        path = folder / "config.json"
        write(path, json.dumps(json.loads(path.read_text()) | changes))

    return change


def with_code(folder):
    write(folder / "mine.py", "open(__file__ + '.ran', 'w')")
    configured(model_type="mine", auto_map={"AutoConfig": "mine.A", "AutoModel": "mine.B"})(folder)


def pickled(folder):
    (folder / "model.safetensors").rename(folder / "pytorch_model.bin")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (configured(model_type="gpt2"), "'gpt2' is not an encoder"),
        (configured(model_type="t5"), "'t5' is not an encoder"),
        (configured(model_type="vit"), "'vit' is not an encoder"),
        (configured(is_decoder=True), "is not an encoder"),
        (configured(num_hidden_layers=3), "its weights lack encoder.layer.2"),
        (configured(vocab_size=100), "more pieces than its weights"),
        (with_code, "needs code of its own, which is never run"),
        (pickled, "has no model.safetensors"),
        (lambda folder: os.truncate(folder / "model.safetensors", 999), "weights cannot be read"),
        (lambda folder: write(folder / "config.json", "{"), "config.json cannot be read"),
        (lambda folder: (folder / "config.json").unlink(), "has no config.json"),
        (lambda folder: (folder / "tokenizer.json").unlink(), "tokeniser"),
        (lambda folder: write(folder / "tokenizer.json", "[]"), "tokeniser cannot be read"),
    ],
)
def test_an_unfit_encoder(lesson, refusal, tmp_path, spoil, cause):
    spoil(folder := shutil.copytree(lesson.encoder, tmp_path / "spoiled"))
    said = refusal(teacher=folder)
    assert cause in said and str(folder) in said and not list(folder.glob("*.ran"))


def test_an_encoder_of_another_script(lesson, refusal, tmp_path):
    folder = shutil.copytree(lesson.encoder, tmp_path / "greek")
    tokeniser = json.loads((folder / "tokenizer.json").read_text("utf-8"))
    tokeniser["model"]["vocab"] = {
        piece if piece.startswith("[") else f"α{number}": number
        for piece, number in tokeniser["model"]["vocab"].items()
    }
    write(folder / "tokenizer.json", json.dumps(tokeniser))
    assert "no pieces for 100% of the corpus's words" in refusal(teacher=folder)


def test_too_little_text_however_often_it_is_repeated(refusal, tmp_path):
    text = write(tmp_path / "a.txt", encoders.text_of(encoders.sentences(encoders.NEW, 30)) * 100)
    assert f"{text}: has only 300 tokens" in refusal(untagged=text)


def test_other_mistakes(lesson, refusal, tmp_path):
    assert "no such folder" in refusal(teacher=tmp_path / "missing")
    assert "missing.conllu" in refusal(dev=tmp_path / "missing.conllu")
    assert "see --teacher-work" in refusal(teacher_work=write(tmp_path / "file", ""))
    folder = write(tmp_path / "text" / "a.txt", lesson.text.read_bytes()).parent
    assert "would be read as part of" in refusal(untagged=folder, teacher_work=folder / "work")


def test_damaged_work_is_named(lesson, tmp_path):
    options = lesson.options | {"teacher_work": tmp_path, "teacher_epochs": 1, "epochs": 1}
    for pattern in ("*/labels-*.npz", "*/teacher.safetensors"):
        train(lesson.treebank, tmp_path / "m", **options)
        (path,) = tmp_path.glob(pattern)
        os.truncate(path, 50)
        with pytest.raises(StreamTaggerError, match=f"{path}: is damaged; delete it"):
            train(lesson.treebank, tmp_path / "m", dev=lesson.dev, **options)
        path.unlink()


class EmptyHub(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(404)
        self.send_header("X-Error-Code", "RepoNotFound")
        self.send_header("Content-Length", "0")
        self.end_headers()

    do_HEAD = do_GET

    def log_message(self, *_):
        pass


def test_an_unknown_name_and_no_network(lesson, tmp_path):
    def said(hub, status):
        env = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
        env |= {"HF_ENDPOINT": hub, "HF_HOME": str(tmp_path / "hub")}
        words = lesson.treebank, "--untagged", lesson.text, "--teacher", "some/encoder"
        return run("train", *words, "-o", tmp_path / "m", env=env, status=status).err

    with serving(EmptyHub) as site:
        unknown = said(site.url, 2)
    assert "has no model of that name" in unknown and unknown.count("\n") == 1
    unplugged = said(f"http://127.0.0.1:{free_port()}", 1)
    assert "Without a network, name a folder" in unplugged and unplugged.count("\n") == 1
