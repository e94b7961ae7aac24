"""What tells one build from another."""

import re
import shutil

import pytest
from support import ROOT

from stream_tagger.pipeline.executors.build import build_name

STAMP = re.compile(rb"(?<=stream-tagger sources )[0-9a-f]{64}")


@pytest.fixture
def copy(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__", "*.pyx", "*.pxd", "*.h")  # as a wheel has it
    return shutil.copytree(ROOT / "stream_tagger", tmp_path / "package", ignore=ignored)


def test_another_compiler_makes_the_same_build(copy):
    stamps = set()
    for path in copy.rglob("*.so"):
        stamps.add(STAMP.search(path.read_bytes())[0])
        path.write_bytes(path.read_bytes() + b"other bytes")
    assert build_name(copy) == build_name() and len(stamps) == len(list(copy.rglob("*.so")))


@pytest.mark.parametrize(
    "pattern", ["text/tokeniser.*.so", "text/common/data/en.txt", "stats/data/*.map"]
)
def test_other_sources_or_data_make_another(copy, pattern):
    [path] = copy.glob(pattern)
    path.write_bytes(STAMP.sub(b"0" * 64, path.read_bytes()) + b"\n")
    assert build_name(copy) != build_name()
