"""The format that CONTRIBUTING.md adds, in a copy of the package."""

import os
import re
import shutil
from functools import partial
from xml.etree import ElementTree

import pytest
from support import ROOT, held, made_up_text, outputs, read, run, stats_of, statuses, tags_of, write

TEXT = made_up_text(3000)


@pytest.fixture
def with_xml(tmp_path):
    """Runs the command of a copy that has the module."""
    copy = shutil.copytree(ROOT / "stream_tagger", tmp_path / "copy/stream_tagger")
    (tmp_path / "copy/models").symlink_to(ROOT / "models")
    [module] = re.findall(r"```python\n(.*?)```", read(ROOT / "CONTRIBUTING.md"), re.S)
    write(copy / "formats/xml.py", module)
    registry = read(copy / "formats/registry.py")
    write(
        copy / "formats/registry.py",
        registry.replace("_ALL = (", "from .xml import Xml\n_ALL = (Xml(), "),
    )
    return partial(run, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(copy.parent)})


def test_it_is_written_closed_and_read(with_xml, tmp_path):
    write(tmp_path / "a.txt.zst", TEXT)
    words = "--output-format", "xml", "--chunk-bytes", "20K", "--workers", 2
    with_xml("a.txt.zst", "out", *words)
    written = read(tmp_path / "out/a.xml.zst")
    assert with_xml("a.txt.zst", *words).out == written
    tags = [word.get("tag") for word in ElementTree.fromstring(written).iter("w")]
    assert tags == tags_of(run(stdin=TEXT).out)

    with_xml("out/a.xml.zst", "again", "--chunk-bytes", "20K")
    assert read(tmp_path / "again/a.xml.zst") == written
    assert stats_of(tmp_path / "again")["accuracy"] == 1
    with_xml("train", "out/a.xml.zst", "--kind", "hmm", "-o", "my.model")
    assert "the xml format has no room" in with_xml("a.txt.zst", *words, "--nbest", 2, status=2).err
    write(tmp_path / "bad.xml", "<s/>\n<s>\n")
    assert "bad.xml:2: this is no <s>" in with_xml("bad.xml", status=1).err


@pytest.mark.parametrize(("can_resume", "status"), [(True, "resumed"), (False, "tagged")])
def test_an_interrupted_output_is_closed_once(with_xml, tmp_path, can_resume, status):
    module = tmp_path / "copy/stream_tagger/formats/xml.py"
    write(module, read(module) + f"    can_resume = {can_resume}\n")
    words = "--output-format", "xml", "--chunk-bytes", "20K", "--workers", 1
    write(tmp_path / "a.txt", TEXT + "HALT\n")
    with held("HALT", tmp_path / "hold", "a.txt", "out", *words, **with_xml.keywords) as job:
        job.terminate()
        job.wait(60)
    for folder in ("out", "fresh"):
        with_xml("a.txt", folder, *words)
    assert statuses(tmp_path / "out") == {"a.xml": status}
    assert outputs(tmp_path / "out") == outputs(tmp_path / "fresh")
