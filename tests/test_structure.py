"""The shape that CONTRIBUTING.md asks for."""

import re
import sys

from support import ROOT, run

LAYERS = {
    "kernel": 0,
    "corpus": 1,
    "model": 1,
    "pipeline": 2,
    "training": 2,
    "evaluation": 2,
    "apps": 3,
    "cli": 4,
}


def test_imports_point_down():
    for package, layer in LAYERS.items():
        for path in (ROOT / "stream_tagger" / package).glob("*.py*"):
            imported = re.findall(r"from \.\.([a-z]+)", path.read_text("utf-8"))
            assert all(LAYERS[name] <= layer for name in imported), path


def test_every_kernel_module_has_a_stub():
    kernel = ROOT / "stream_tagger/kernel"
    assert {path.stem for path in kernel.glob("*.pyx")} == {
        path.stem for path in kernel.glob("*.pyi")
    }


def test_tagging_imports_nothing_heavy():
    said = run(
        stdin="Hello\n", command=[sys.executable, "-X", "importtime", "-m", "stream_tagger"]
    ).err
    imported = set(re.findall(r"\| +(\w+)", said))
    assert "msgpack" in imported
    assert not imported & {"numpy", "rich", "multiprocess", "flask", "matplotlib", "fsspec", "dask"}
