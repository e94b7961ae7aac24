"""Documents, sentence ids and spaces, as CoNLL-U and VRT carry them."""

import json
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import FAULTS, GOLD, made_up_text, read, run, write

AWKWARD = 'A <1> & "c" &amp; don\'t \x01 \ufffe.'


def as_vrt(*words, **options):
    text = run(*words, "--output-format", "vrt", **options).out
    assert all(re.fullmatch(r"<[^<>\t]+>|[^<>]+", line) for line in text.splitlines())
    return ElementTree.fromstring(f"<all>{text}</all>")


def rows_of(element):
    return [line.split("\t") for line in "".join(element.itertext()).splitlines() if line]


def validate(text, folder):
    command = [Path(sys.executable).with_name("udvalidate"), "--lang", "en", "--level", "2"]
    heads = re.sub(
        r"(?m)^(\d+)((?:\t[^\t]*){5})\t_\t_",
        lambda m: f"{m[1]}{m[2]}\t" + ("0\troot" if m[1] == "1" else "1\tdep"),
        text,
    )
    run(write(folder / "checked.conllu", heads), command=command)


def test_markup_becomes_comments_and_spaces():
    lines = run(FAULTS / "glue.vert", "--output-format", "conllu").out.splitlines()
    assert lines[:3] == ["# newdoc id = a", "# sent_id = a1", "# text = Hi, Ann."]
    assert [line.split("\t")[9] for line in lines[3:7]] == ["SpaceAfter=No", "_"] * 2


@pytest.mark.parametrize("through", ["conllu", "vrt", "csts"])
def test_structure_survives_conversion(tmp_path, through):
    direct = run(FAULTS / "glue.vert", "--output-format", "conllu").out
    converted = run(FAULTS / "glue.vert", "--output-format", through).out
    again = run(write(tmp_path / f"a.{through}", converted), "--output-format", "vrt").out
    back = run(write(tmp_path / "b.vrt", again), "--output-format", "conllu").out
    assert back.splitlines()[1:] == direct.splitlines()[1:]


def test_sentence_ids_are_unique_in_a_shared_stream(tmp_path):
    paths = [
        write(tmp_path / name, "Hello there. It is I.\nGo.\n") for name in ("a/x.txt", "b/x.txt")
    ]
    text = run(
        *paths, FAULTS / "glue.vert", "-o", "-", "--output-format", "conllu", "--split-sentences"
    ).out
    assert re.findall("sent_id = (.*)", text) == [
        "1-1",
        "1-1.2",
        "1-2",
        "2-1",
        "2-1.2",
        "2-2",
        "3-a1",
    ]
    validate(text, tmp_path)


@pytest.mark.parametrize(
    ("model", "text", "spelled"),
    [
        ("en-upos", "I don't, and can't.", "I don't, and can't."),
        ("it-upos", "Vuole darlo (dell'uomo).", "Vuole darlo (di l'uomo)."),
    ],
)
def test_conllu_without_ranges(tmp_path, model, text, spelled):
    words = "--model", model, "--output-format", "conllu"
    ranged = run(*words, stdin=text).out
    plain = run(*words, "--no-multiword-ranges", stdin=text).out
    assert re.search(r"(?m)^\d+-", ranged) and not re.search(r"(?m)^\d+-", plain)
    assert f"# text = {spelled}\n" in plain
    assert run(*words, "--no-multiword-ranges", stdin=ranged).out == plain
    validate(plain, tmp_path)


def test_vrt_is_well_formed_and_holds_every_token(tmp_path):
    path = write(tmp_path / "a&b.txt", AWKWARD)
    [document] = as_vrt(path, "--model", "en")
    assert (document.tag, document.attrib) == ("text", {"id": "a&b.txt"})
    rows = rows_of(document)
    assert "".join(word for word, _, _ in rows) == re.sub("[\x01\ufffe]", "_", AWKWARD).replace(
        " ", ""
    )
    assert rows[-5:-3] == [["do", "AUX", "do"], ["n't", "PART", "not"]]
    written = run(write(path, AWKWARD[:-5]), "--output-format", "vrt").out
    assert run(write(tmp_path / "b.vrt", written), "--output-format", "vrt").out == written


def test_each_record_is_a_text_with_its_fields():
    lines = [
        {"id": "x", "URL": "a?b&c", "n": 1, "_id": 2, "ID": 3, "meta": {}, "text": "One. Two."},
        {"text": None},
    ]
    first, second = as_vrt(stdin="\n".join(map(json.dumps, lines)))
    assert (
        first.attrib == {"id": "x", "url": "a?b&c", "n": "1", "x__id": "2", "id_": "3"}
        and len(first) == 2
    )
    assert second.attrib == {"id": "stdin:2"} and not len(second)


@pytest.mark.parametrize(
    ("name", "text", "documents"),
    [
        ("a.txt", made_up_text(50), 1),
        ("a.txt", "", 1),
        ("a.txt", "Before.\n" + read(FAULTS / "wikiextractor.txt") * 3, 4),
        ("a.vert", read(FAULTS / "glue.vert") * 3, 3),
        ("a.conllu", ("# newdoc\n" + read(GOLD).replace("newdoc", "")) * 2, 2),
    ],
    ids=["text", "empty", "wiki", "vertical", "conllu"],
)
def test_documents_span_chunks(tmp_path, name, text, documents):
    path = write(tmp_path / name, text)
    whole, cut = as_vrt(path), as_vrt(path, "--chunk-bytes", 20, "--workers", 2)
    assert ElementTree.tostring(whole) == ElementTree.tostring(cut) and len(whole) == documents
