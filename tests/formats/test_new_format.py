"""New formats in a copy of the package: the one that CONTRIBUTING.md adds, and a binary one."""

import gzip
import os
import re
import shutil
from functools import partial
from xml.etree import ElementTree

import pytest
from support import ROOT, held, made_up_text, outputs, read, run, stats_of, statuses, tags_of, write

TEXT = made_up_text(3000)
[ELEMENTS] = re.findall(r"```python\n(.*?)```", read(ROOT / "CONTRIBUTING.md"), re.S)
# In: words, each after a byte with its size. Out: tags, and a footer with each chunk's size.
SIZED = """
from .._errors import InputError
from .common.base import Chunk, Findings, Format, Joiner, Reader
class Sized(Format):
    name, suffixes, is_binary, compresses_itself = "sized", (".sized",), True, True
    def chunks(self, source, options, tokeniser, eager):
        data = b"".join(source.pieces)
        while data:
            yield Chunk(data[1 : 1 + data[0]], 1)
            data = data[1 + data[0] :]
    def reader(self, setup):
        return WordReader()
    def writer(self, setup, reader):
        return lambda batch, *others: "".join(batch.tags.strings()).encode()
    def joiner(self, options):
        return Indexer()
class WordReader(Reader):
    def read(self, batch, chunk, encoding):
        batch.load(b"")
        batch.add_words([chunk.data.decode()])
        return Findings()
class Indexer(Joiner):
    can_resume, sizes = False, ()
    def add(self, frame):
        if frame == b"NUM":
            raise InputError("no numbers")
        self.sizes += (len(frame),)
        return frame
    def close(self):
        if len(self.sizes) < 2:
            raise InputError("too few")
        return bytes(self.sizes)
"""


def command_with(name, module, folder):
    copy = shutil.copytree(ROOT / "stream_tagger", folder / "copy/stream_tagger")
    (folder / "copy/models").symlink_to(ROOT / "models")
    write(copy / "formats/new.py", module)
    registry = copy / "formats/registry.py"
    listed = f"from .new import {name}\n    listed = ({name}(), "
    write(registry, read(registry).replace("listed = (", listed))
    return partial(run, cwd=folder, env=os.environ | {"PYTHONPATH": str(copy.parent)})


def test_it_is_written_closed_and_read(tmp_path):
    with_new = command_with("Elements", ELEMENTS, tmp_path)
    write(tmp_path / "a.txt.zst", TEXT)
    words = "--output-format", "elements", "--chunk-bytes", "20K", "--workers", 2
    with_new("a.txt.zst", "out", *words)
    written = read(tmp_path / "out/a.elements.zst")
    assert with_new("a.txt.zst", *words).out == written
    tags = [word.get("tag") for word in ElementTree.fromstring(written).iter("w")]
    assert tags == tags_of(run(stdin=TEXT).out)

    with_new("out/a.elements.zst", "again", "--chunk-bytes", "20K")
    assert read(tmp_path / "again/a.elements.zst") == written
    assert stats_of(tmp_path / "again")["accuracy"] == 1
    with_new("train", "out/a.elements.zst", "--kind", "hmm", "-o", "my.model")
    assert (
        "the elements format has no room"
        in with_new("a.txt.zst", *words, "--nbest", 2, status=2).err
    )
    untagged = with_new("--input-format", "elements", stdin="<s><w>The</w></s>")
    assert '<w tag="DET">The</w>' in untagged.out
    write(tmp_path / "bad.elements", "<s/>\n<s>\n")
    assert "bad.elements:2: this is no <s>" in with_new("bad.elements", status=1).err


@pytest.mark.parametrize(("can_resume", "status"), [(True, "resumed"), (False, "tagged")])
def test_an_interrupted_output_is_closed_once(tmp_path, can_resume, status):
    with_new = command_with("Elements", ELEMENTS + f"    can_resume = {can_resume}\n", tmp_path)
    words = "--output-format", "elements", "--chunk-bytes", "20K", "--workers", 1
    write(tmp_path / "a.txt", TEXT + "HALT\n")
    with held("HALT", tmp_path / "hold", "a.txt", "out", *words, **with_new.keywords) as job:
        job.terminate()
        job.wait(60)
    for folder in ("out", "fresh"):
        with_new("a.txt", folder, *words)
    assert statuses(tmp_path / "out") == {"a.elements": status}
    assert outputs(tmp_path / "out") == outputs(tmp_path / "fresh")


@pytest.mark.parametrize("workers", [1, 2])
def test_a_binary_format_with_an_index(tmp_path, workers):
    with_sized = command_with("Sized", SIZED, tmp_path)
    write(tmp_path / "in/a.sized", b"\3the\00212\3the")
    write(tmp_path / "in/b.sized", b"\3the")
    write(tmp_path / "in/c.sized.gz", gzip.compress(b"\3the\runfortunately"))  # of 13 bytes
    with_sized("in", "out", "--workers", workers, status=1)
    assert outputs(tmp_path / "out") == {"c.sized": b"DETADV\3\3"}
    errors = [row["error"] for row in stats_of(tmp_path / "out")["failed"]]
    assert errors == ["in/a.sized: no numbers", "in/b.sized: too few"]
