"""A document's fields, its paragraphs and its multiword tokens, on their way to the output."""

import json
import random
import re
import signal
from xml.etree import ElementTree

import conllu
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import FAULTS, held, outputs, run, statuses, write

RECORD = {
    "id": "a",
    "metadata": {"author": "Ann\nLee", "place": {"city": "Rome"}, "none": None},
    "topics": ["sea", "rain"],
    "sent_id": 3,
    "text": "We left. It rained.\n\nNobody came.",
}
CHATS = [
    {"messages": [{"role": "a", "content": "Where is it"}, {"role": "b", "content": "It left."}]},
    {"messages": [{"role": "a", "content": None}, {"role": "b", "content": "Yes"}]},
    {"messages": []},
    {"messages": None},
]
ITALIAN = "Parlo della città al mare."


def as_file(name, records):
    if name.endswith(".jsonl"):
        return "".join(json.dumps(record) + "\n" for record in records)
    sink = pa.BufferOutputStream()
    pq.write_table(pa.Table.from_pylist(records), sink)
    return bytes(sink.getvalue())


def paragraphs(vrt):
    """The number of sentences in each, by document."""
    documents = ElementTree.fromstring(f"<all>{vrt}</all>")
    assert all(child.tag == "p" for document in documents for child in document)
    return [[len(paragraph) for paragraph in document] for document in documents]


@pytest.mark.parametrize("name", ["a.jsonl", "a.parquet"])
def test_nested_fields_reach_vrt_and_conllu(written, name):
    content = as_file(name, [RECORD])
    assert written(name, content, "vrt").startswith(
        '<text id="a" metadata_author="Ann Lee" metadata_place_city="Rome" topics="|sea|rain|" '
        'sent_id="3">\n<s'
    )
    text = written(name, content, "conllu")
    assert text.startswith(
        "# newdoc id = a\n# metadata.author = Ann Lee\n# metadata.place.city = Rome\n"
        '# topics = ["sea","rain"]\n# meta::sent_id = 3\n# newpar\n# sent_id = 1\n'
    )
    assert ["newpar" in each.metadata for each in conllu.parse(text)] == [True, False, True]
    again = written("a.conllu", text, "vrt", paragraphs=True)
    assert 'metadata_author="Ann Lee"' in again and 'sent_id="3"' in again
    assert (
        paragraphs(again) == paragraphs(written(name, content, "vrt", paragraphs=True)) == [[2, 1]]
    )


def test_a_value_that_python_cannot_hold_does_not_stop_conllu(written):
    sink, dates = pa.BufferOutputStream(), pa.array([3_000_000], pa.date32())
    pq.write_table(pa.table({"text": ["Hi"], "day": dates}), sink)
    assert "# day = 10183-" in written("a.parquet", bytes(sink.getvalue()), "conllu")


@pytest.mark.parametrize("name", ["a.jsonl", "a.parquet"])
def test_every_item_of_a_list(written, name):
    content = as_file(name, CHATS)
    records = written(name, content, "jsonl", text_field="messages.*.content")
    assert [record["sentences"] for record in records] == [[[0, 3], [3, 6]], [[0, 1]], [], []]
    assert [records[0]["offsets"][3], records[1]["offsets"]] == [[13, 15], [[2, 5]]]
    second = written(name, as_file(name, CHATS[:2]), "jsonl", text_field="messages.1.content")
    assert [record["tokens"] for record in second] == [["It", "left", "."], ["Yes"]]
    comments = written(name, content, "conllu", text_field="messages.*.content")
    assert "# messages.1.role = b\n" in comments and "content" not in comments


def test_the_chat_and_a_path_that_leads_nowhere():
    path = FAULTS / "chat.jsonl"
    assert run(path, "--text-field", "messages.*.content").out.count('"ferry"') == 1
    assert ':1: no field "messages.*.x"' in run(path, "--text-field", "messages.*.x", status=1).err


@pytest.mark.parametrize(
    ("name", "content", "options", "expected"),
    [
        ("a.txt", "\nWe left. It\nrained.\n \n\nGo.\n\n", {"split_sentences": True}, [[2, 1]]),
        ("a.txt", "We left.\nGo.\n\nStay.\n", {}, [[2, 1]]),
        ("a.txt", "We left. Go.\nStay.", {"split_sentences": True, "newlines": "break"}, [[2, 1]]),
        ("a.txt", "", {}, [[]]),
        ("a.txt", "<doc>\n</doc>\n<doc>\nGo.\n\nStay.\n</doc>\n", {}, [[], [1, 1]]),
        (
            "a.vert",
            "<p>\n<s>\nA\n</s>\n<s>\nB\n</s>\n</p>\n<p>\n<s>\nC\n</s>\n</p>\n",
            {},
            [[2, 1]],
        ),
    ],
)
def test_paragraphs(written, name, content, options, expected):
    for size in (1, 1 << 20):
        vrt = written(name, content, "vrt", size, paragraphs=True, **options)
        assert paragraphs(vrt) == expected
    assert "<p>" not in written(name, content, "vrt", **options)


@pytest.mark.parametrize("options", [{}, {"split_sentences": True}])
def test_paragraphs_do_not_depend_on_chunks(written, options):
    chance, lines = (
        random.Random(0),
        ["We left.", "It rained", "", "", " ", "<doc n='1'>", "</doc>"],
    )
    for _ in range(100):
        text = "\n".join(chance.choices(lines, k=chance.randrange(9)))
        for format in ("conllu", "vrt"):
            whole = written("a.txt", text, format, paragraphs=True, **options)
            assert written("a.txt", text, format, 1, paragraphs=True, **options) == whole, text
        assert all(map(all, paragraphs(whole))), text


def test_an_open_paragraph_survives_an_interruption(tmp_path):
    path = write(tmp_path / "a.txt", "We left.\nIt rained.\n\nGo.\n" * 20 + "\nHalt.\n")
    words = path, "--output-format", "vrt", "--paragraphs", "--chunk-bytes", 5, "--workers", 1
    with held("Halt", tmp_path / "hold", *words, "-o", tmp_path / "out") as job:
        job.send_signal(signal.SIGTERM)
        job.wait()
    run(*words, "-o", tmp_path / "out")
    assert statuses(tmp_path / "out") == {"a.vrt": "resumed"}
    assert outputs(tmp_path / "out")["a.vrt"] == run(*words).stdout


def test_whole_tokens(written):
    options = {"model": "it", "whole_tokens": True}
    vrt = written("a.txt", ITALIAN, "vrt", **options)
    assert "\ndella\tADP+DET\tdi+il\ncittà\tNOUN\tcittà\nal\tADP+DET\ta+il\nmare\t" in vrt
    assert re.sub(r"(?m)^<.*\n", "", vrt) + "\n" == written("a.txt", ITALIAN, "vertical", **options)
    assert " della/ADP+DET città/NOUN " in written("a.txt", ITALIAN, **options)
    assert " della/ADP+DET " in written("a.csv", f"text\n{ITALIAN}\n", **options)
    treebank = written("a.txt", ITALIAN, "conllu", model="it")
    assert written("a.conllu", treebank, "vrt", **options) == vrt.replace("a.txt", "a.conllu")


def test_whole_tokens_with_all_else_that_a_row_may_hold(written):
    options = {"model": "it", "confidence": True, "nbest": 2, "fields": "upos,known"}
    words = written("a.txt", ITALIAN, "vertical", **options).splitlines()
    whole = written("a.txt", ITALIAN, "vertical", whole_tokens=True, **options).splitlines()
    (_, *di), (_, *la) = (row.split("\t") for row in words[2:4])
    assert whole[:2] == words[:2]
    assert whole[2].split("\t") == ["della", "ADP+DET", "1", min(di[2], la[2]), f"{di[3]}+{la[3]}"]
    broken = {"model": "it", "whole_tokens": True, "split_sentences": True, "join_hyphens": True}
    assert " della/ADP+DET " in written("a.txt", "Parlo del-\nla città.", **broken)


@pytest.mark.parametrize("option", ["--whole-tokens", "--paragraphs"])
def test_a_format_without_room_refuses(option):
    assert f"no room for {option}" in run(option, "--output-format", "jsonl", status=2).err


def test_webanno_gains_a_column(written):
    given = (FAULTS / "webanno.tsv").read_text()
    done = run(FAULTS / "webanno.tsv")
    tags = iter(["NOUN", "VERB", "PROPN", "PUNCT"])
    assert done.out == re.sub(r"(?m)^\d.*", lambda row: f"{row[0]}\t{next(tags)}", given)
    assert not done.err
    more = (
        given + "\n#Text=a_b]\n2-1\t19-22\ta\\_b\t_\t\n2-1.1\t19-20\ta\tX\t\n2-2\t22-23\t\\]\t_\t\n"
    )
    assert re.findall("# text = (.*)", written("a", more, "conllu")) == [
        "Boats leave Dover.",
        "a_b]",
    ]


def test_subtitles_and_transcripts_are_named(tmp_path):
    others = write(tmp_path / "a.vtt", "WEBVTT\n\n00:01.000 --> 00:02.000\nHi\n")
    said = run(FAULTS / "subtitles.srt", FAULTS / "talk.cha", others, tmp_path / "out").err
    for name, kind in (
        ("subtitles.srt", "SRT subtitles"),
        ("talk.cha", "a CHAT"),
        ("a.vtt", "WebVTT"),
    ):
        assert f"{name} looks like {kind}" in said
