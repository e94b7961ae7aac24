"""Whatever the input, other tools take the output: udvalidate its CoNLL-U, and CWB its VRT."""

import json
import random
import re
from xml.etree import ElementTree

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import made_up_text, outputs, run, statuses, write
from udtools.validator import Validator

from stream_tagger import StreamTaggerError, tag_files
from stream_tagger._errors import InputError
from stream_tagger.pipeline.stages.worker import Worker

SPLINTERS = [
    *("big", "don't", "della", "U.S.", ".", "!", "#", "_", "=", "|", "/", "1", "é", "😍", "\x01"),
    *(" ", "  ", "\xa0", "\u2028", "\x85", "\x0c", "\x1c", "\u200b", "\u3000", "\ufeff", "\xad"),
    *("&nbsp;", "&#10;", "&#9;", "&#x2028;", "&amp;", "&ensp;", "&#1;", "# text = a", "<"),
]
MARKUP = ["<doc>", '<doc id="a b">', "</doc>", ""]


def random_inputs(folder, chance):
    def text(extra=()):
        return "".join(chance.choices([*SPLINTERS, *extra], k=chance.randrange(5)))

    def anything():
        return text(["\n", "\t", "\r", "\0"])

    def lines(make, markup=MARKUP):
        rows = (chance.choice(markup) if chance.random() < 0.4 else make() for _ in range(300))
        return "\n".join(rows)

    def name():
        return chance.choice([None, 7, anything(), "\ud800", [1]])

    def record():
        tokens = [anything() for _ in range(chance.randrange(4))]
        return json.dumps({"id": name(), "text": chance.choice([None, anything(), tokens])})

    def xpos():
        return "N" + text().replace("=", "")

    def sentence_start():
        return f'<s id="{text()}{chance.random()}">'

    lists = [[anything(), anything()] for _ in range(100)]
    folder.mkdir()
    pq.write_table(pa.table({"id": [anything() for _ in lists], "text": lists}), folder / "a.pq")
    for suffix, content in {
        "txt": lines(text),
        "tokens": lines(text),
        "tagged": lines(lambda: f"{text()}a/X"),
        "jsonl": lines(record, [""]),
        "tsv": "id\ttext\n" + lines(lambda: f"{text()}\t{text()}", [""]),
        "vert": lines(lambda: chance.choice([sentence_start(), f"{text()}\tX", "<g/>"])),
        "csts": lines(lambda: f"<f>{text()}<MMl>{text()}<MMt>{xpos()}", ["<s>", "<D>"]),
    }.items():
        write(folder / f"{suffix}.{suffix}", content)
    return folder


def objections(path):
    """But for the missing tree, which this supplies, and for characters that the input had."""
    text = path.read_bytes().decode()
    text = re.sub(r"(?m)^(1(\t[^\t\n]*){5})\t_\t_", r"\1\t0\troot", text)
    path.write_bytes(re.sub(r"(?m)^(\d+(\t[^\t\n]*){5})\t_\t_", r"\1\t1\tdep", text).encode())
    state = Validator(lang="en", level=2, output=None).validate_files([str(path)])
    kept = "unicode-normalization", "invalid-utf"  # the second is about U+FFFD
    return [str(error) for error in state.error_tracker if error.testid not in kept]


@pytest.mark.parametrize(
    "options",
    [
        {"model": "en"},
        {"model": "en", "nbest": 2, "confidence": True, "split_sentences": True},
        {"model": "it", "no_multiword_ranges": True},
    ],
    ids=["plain", "paths", "italian"],
)
def test_any_input_gives_valid_conllu(tmp_path, options):
    inputs = random_inputs(tmp_path / "in", random.Random(str(options)))
    options = {**options, "output_format": "conllu", "on_error": "skip", "workers": 1}
    tag_files(inputs, tmp_path / "whole", **options)
    tag_files(inputs, tmp_path / "cut", chunk_bytes=20, **options)
    for name, whole in outputs(tmp_path / "whole").items():
        cut = (tmp_path / "cut" / name).read_bytes()
        assert re.sub(b"# sent_id.*", b"", cut) == re.sub(b"# sent_id.*", b"", whole)
    for path in (tmp_path / "whole").glob("*.conllu"):
        assert path.read_bytes().count(b"# text") > 5 and not objections(path), path
    assert objections(write(tmp_path / "bad.conllu", "# newdoc\n"))


def converted(path, format, **options):
    stats = tag_files(path, path.parent / "out", output_format=format, workers=1, **options)
    [output] = outputs(path.parent / "out").values()
    return output.decode(), stats["warnings"]


def test_white_space_in_tokens_and_lemmas(tmp_path):
    records = [{"text": [" big ", "a  b", "10\xa0000", " "]}, {"text": "&nbsp;"}]
    path = write(tmp_path / "a.jsonl", "\n".join(map(json.dumps, records)))
    rows = re.findall(r"(?m)^\d\t(.*?)\t(.*?)\t", converted(path, "conllu", model="en")[0])
    assert rows == [(word, word) for word in ("big", "a b", "10\xa0000", "_", "&nbsp;")]


@pytest.mark.parametrize(
    ("name", "text", "comments"),
    [
        ("a.txt", '<doc id="a">\n</doc>\n<doc id="b">\n\nHi\nHo\n</doc>\n<doc>\n', [" id = b"]),
        (
            "a.jsonl",
            '{"id": "a", "text": "Hi. Ho."}\n{"id": "b", "text": ""}\n'
            '{"ID": 17, "text": "Hi"}\n{"text": "Hi"}',
            [" id = a", " id = 17", ""],
        ),
        ("a.tsv", "Id\ttext\n7\tWe are here\n", [" id = 7"]),
    ],
    ids=["marked", "records", "rows"],
)
def test_a_document_is_announced_if_it_has_a_sentence(tmp_path, name, text, comments):
    written, _ = converted(write(tmp_path / name, text), "conllu", chunk_bytes=1)
    assert re.findall("# newdoc(.*)", written) == comments


def test_a_checkpoint_between_a_documents_start_and_its_text(tmp_path, monkeypatch):
    def failing(worker, chunk, spec, process=Worker.process):
        if b"Ho" in chunk.data:
            raise InputError("stop")
        return process(worker, chunk, spec)

    path = write(tmp_path / "a.txt.zst", 'Hi\n<doc id="a">\nHo\n')
    options = {"output_format": "conllu", "chunk_bytes": 1, "workers": 1}
    with monkeypatch.context() as patch, pytest.raises(StreamTaggerError, match="stop"):
        patch.setattr(Worker, "process", failing)
        tag_files(path, tmp_path / "out", **options)
    for folder in ("out", "fresh"):
        tag_files(path, tmp_path / folder, **options)
    assert statuses(tmp_path / "out") == {"a.conllu.zst": "resumed"}
    assert outputs(tmp_path / "out") == outputs(tmp_path / "fresh")


@pytest.mark.parametrize(
    ("record", "options"),
    [
        ({"text": ["ok", "é" * 3000, "&" * 1000, "x" * 70_000]}, {}),
        ({"text": "ok", "title": '"' * 1000}, {}),
        ({"text": "ok", **{f"field{n}": "é" * 1000 for n in range(40)}}, {}),
        ({"text": "ok", "n" * 70_000: 1}, {}),
        ({"text": "ok " + made_up_text(1)}, {"nbest": 1000, "fields": "upos,xpos,feats"}),
    ],
    ids=["tokens", "attribute", "attributes", "name", "paths"],
)
def test_vrt_stays_within_cwbs_limits(tmp_path, record, options):
    path = write(tmp_path / "a.jsonl", json.dumps(record))
    written, warnings = converted(path, "vrt", model="en", **options)
    [warning] = (warning for warning in warnings if "another language" not in warning)
    assert "a.jsonl: shortened what is too long for CWB, first in <" in warning
    assert max(map(len, written.encode().split(b"\n"))) <= 65_533
    document = ElementTree.fromstring(written)
    cells = re.split("[\t\n]+", "".join(document.itertext()).strip())
    values = [value for element in document.iter() for value in element.attrib.values()]
    assert cells[0] == "ok" and max(len(value.encode()) for value in cells + values) <= 4095


def test_vrt_shortens_nothing_that_fits():
    word = "x" * 4095
    done = run("--model", "en", "--output-format", "vrt", stdin=f"{word} {word}y")
    fits, cut = (line.split("\t")[0] for line in done.out.splitlines() if "\t" in line)
    assert (fits, cut) == (word, word[:4092] + "…") and done.err.count("shortened") == 1
