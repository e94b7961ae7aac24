"""A model that is missing, damaged or too new is a clear error."""

import pytest
from support import ROOT, run, write

from stream_tagger.model import layout

DATA = (ROOT / "models/it-upos.model").read_bytes()


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda data: b"", "not a stream-tagger model"),
        (lambda data: b"Some text, and long enough.\n", "not a stream-tagger model"),
        (lambda data: data[: len(data) // 2], "damaged or truncated"),
        (lambda data: data[:99_999] + bytes([data[99_999] ^ 1]) + data[100_000:], "damaged"),
        (lambda data: data[:8] + b"\x07" + data[9:], "format version 7"),
    ],
)
def test_a_bad_model(tmp_path, change, complaint):
    done = run("--model", write(tmp_path / "bad.model", change(DATA)), stdin="Hello", status=1)
    assert "bad.model: " in done.err and complaint in done.err and done.err.count("\n") == 1


def test_an_unknown_type_of_scorer(tmp_path):
    header, sections = layout.decode(
        memoryview((ROOT / "tests/release-1/sparse.model").read_bytes())
    )
    header["scorer"]["type"] = "neural"
    path = write(tmp_path / "new.model", layout.encode(header, sections))
    said = run("--model", path, stdin="Hello", status=1).err
    assert "new.model: the model needs a scorer of type 'neural'" in said and "upgrade" in said


def test_a_missing_model(tmp_path):
    assert "no such model" in run("info", tmp_path / "none", status=1).err
    assert "cannot read the model" in run("info", tmp_path, status=1).err


def test_bundled_models_are_small_enough():
    sizes = {path.stem: path.stat().st_size / 1e6 for path in (ROOT / "models").glob("*.model")}
    limits = {"en": 20, "en-upos": 16, "en-xpos": 16, "cs": 18, "it": 16, "it-upos": 7, "pt": 16}
    assert sizes.keys() == limits.keys() and all(sizes[name] <= limits[name] for name in limits)
