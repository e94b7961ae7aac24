"""Every layer in every output format, and --fields."""

import io
import json

import msgpack
import pytest
from inflected import FEATS, FORM, LEMMA, UPOS, XPOS, rows_of, sentences
from support import run, write

from stream_tagger import tag_files

PAST = "Mood=Ind|Number=Plur|Person=3|Tense=Past|VerbForm=Fin"
LAYERS = {
    "tags": ["NOUN", "VERB", "PUNCT"],
    "xpos": ["NNS", "VBD", "."],
    "feats": ["Number=Plur", PAST, "_"],
    "lemmas": ["dog", "run", "."],
}


def english(*words, stdin="Dogs barked.", **options):
    return run("--model", "en", *words, stdin=stdin, **options)


@pytest.mark.parametrize(
    ("words", "line"),
    [
        ([], "Dogs/NOUN barked/VERB ./PUNCT"),
        (["--fields", "lemma,xpos", "--separator", "_"], "Dogs_dog_NNS barked_bark_VBD ._._."),
        (["--output-format", "vertical"], "Dogs\tNOUN\tdog"),
        (
            ["--output-format", "vertical", "--fields", "lemma,feats,upos"],
            "Dogs\tdog\tNumber=Plur\tNOUN",
        ),
        (["--output-format", "conllu"], "1\tDogs\tdog\tNOUN\tNNS\tNumber=Plur\t_\t_\t_\t_"),
        (["--output-format", "conllu", "--fields", "xpos"], "1\tDogs\t_\t_\tNNS\t_\t_\t_\t_\t_"),
        (["--output-format", "csts"], "<f>Dogs<MDl>dog<MDt>NNS"),
        (["--output-format", "csts", "--fields", "upos"], "<f>Dogs<MDt>NOUN"),
    ],
)
def test_a_line(words, line):
    assert line in english(*words).out.split("\n")


@pytest.mark.parametrize(("format", "load"), [("jsonl", json.loads), ("msgpack", msgpack.unpackb)])
def test_records(format, load):
    def layers(*words):
        record = load(english("--output-format", format, *words, stdin="Dogs ran.").stdout)
        return [(name, values) for name, values in record.items() if name in LAYERS]

    assert layers() == list(LAYERS.items())
    assert layers("--fields", "lemma, UPOS") == [
        (name, LAYERS[name]) for name in ("lemmas", "tags")
    ]


def test_layers_that_are_not_asked_for_stay_as_they_were():
    text = "1\tDogs\ta\tb\tc\td\t0\troot\t_\tx=y\n\n"
    found = english("--input-format", "conllu", "--fields", "lemma,feats", stdin=text).out
    assert found == text.replace("\ta\t", "\tdog\t").replace("\td\t", "\tNumber=Plur\t")


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--fields", "upos,lemma"], "en-upos has no lemma, only upos"),
        (["--fields", "lemmas"], "did you mean lemma"),
        (["--fields", "upos,upos"], "twice"),
        (["--model", "en", "--fields", "lemma", "--nbest", 2], "must name some"),
        (["--fields", ""], "--fields takes layers"),
        (["--model", "en", "--fields", "feats", "--separator", "="], "holds the separator"),
    ],
)
def test_bad_fields(tmp_path, words, complaint):
    source = write(tmp_path / "a.txt", "Hello")
    assert complaint in run(source, tmp_path / "out", *words, status=2).err
    assert not (tmp_path / "out").exists()


def test_other_fields_redo_a_job(tmp_path):
    words = write(tmp_path / "a.txt", "Dogs barked"), tmp_path / "out", "--model", "en"
    run(*words)
    run(*words, "--fields", "lemma")
    assert (tmp_path / "out/a.txt").read_text() == "Dogs/dog barked/bark\n"
    stats = tag_files(*words[:2], model="en", fields=["lemma"])
    assert stats["per_shard"][0]["status"] == "skipped"


@pytest.mark.parametrize("format", ["conllu", "jsonl", "csts", "tagged"])
def test_tagging_again_changes_nothing(format):
    more = [] if format == "tagged" else ["--confidence", "--nbest", 3]
    source = "--input-format", "jsonl"
    once = english(
        *source, "--output-format", format, *more, stdin='{"tokens": ["Dogs", "bark"]}'
    ).out
    assert english("--input-format", format, *more, stdin=once).out == once
    plain = english("--input-format", format, stdin=once).out
    assert (
        plain
        == english(*source, "--output-format", format, stdin='{"tokens": ["Dogs", "bark"]}').out
    )


def test_a_vertical_files_own_lemmas_are_replaced_only_when_asked():
    text, words = "Dogs\tX\tDogs\tkept\nbarked\tX\tbarked\tkept\n", ("--input-format", "vertical")
    done = english(*words, stdin=text)
    assert done.out.startswith("Dogs\tNOUN\tDogs\tkept\tdog\n") and "--lemma-column 3" in done.err
    done = english(*words, "--lemma-column", 3, stdin=text)
    assert done.out.startswith("Dogs\tNOUN\tdog\tkept\n") and "--lemma-column" not in done.err
    found = english(*words, "--lemma-column", 2, "--tag-column", 3, stdin=text).out
    assert found.startswith("Dogs\tdog\tNOUN\tkept\n")


def test_a_lemma_with_a_space_cannot_break_a_line(tmp_path):
    words = "--lexicon", write(tmp_path / "lexicon", "NYC\tNew York\tPROPN\n")
    assert english(*words, "--fields", "lemma", stdin="NYC").out == "NYC/New_York\n"
    assert (
        english(*words, "--input-format", "vertical", stdin="NYC X\n").out == "NYC PROPN New_York\n"
    )
    assert "\tNew York\tPROPN\t" in english(*words, "--output-format", "conllu", stdin="NYC").out


def test_paths_in_each_format():
    words = "--nbest", 3, "--confidence", "--output-format"
    line = english(*words, "conllu", stdin="bark").out.split("\n")[3]
    misc = dict(item.split("=") for item in line.split("\t")[9].split("|"))
    assert list(misc) == ["Confidence", "NBest", "NBestXPOS", "NBestFEATS"]
    assert len(set(zip(*(misc[name].split(",") for name in list(misc)[1:]), strict=True))) == 3
    columns = english(*words, "vertical", stdin="bark").out.split("\n")[1].split("\t")
    assert columns[2] == "bark" and len({columns[1], *columns[4:]}) == 3
    line = english(*words, "csts", stdin="saw").out.split("\n")[1]
    assert ">see<MDt" in line and ">saw<MDt" in line
    [record] = msgpack.Unpacker(io.BytesIO(english(*words, "msgpack").stdout))
    assert list(record["paths"][0]) == ["sentence", "score", "tags", "xpos", "feats"]


@pytest.mark.parametrize(
    ("tag", "wanted"),
    [
        ("VERB", {UPOS: "VERB"}),
        ("NNFPD", {UPOS: "NOUN", XPOS: "NNFPD", FEATS: "Case=Dat|Gender=Fem|Number=Plur"}),
        ("NNFPX", {UPOS: "NOUN", XPOS: "NNFPX"}),
        ("ADJ|Number=Plur|Gender=Fem|Case=Dat", {UPOS: "ADJ", XPOS: "AAFPD"}),
        ("ADJ|Case=Voc", {UPOS: "ADJ", FEATS: "Case=Voc"}),
        ("INTJ", {UPOS: "INTJ"}),
    ],
)
def test_a_lexicon_limits_any_layer_and_its_lemma_wins(tmp_path, layered, tag, wanted):
    [rows] = sentences(1, 1)
    lexicon = write(tmp_path / "lexicon", f"{rows[0][FORM]}\tits own\t{tag}\n")
    words = (
        "--model",
        layered.model,
        "--lexicon",
        lexicon,
        "--output-format",
        "conllu",
        "--confidence",
    )
    first, *others = rows_of(run(*words, stdin=" ".join(row[FORM] for row in rows)).out)
    assert {column: first[column] for column in wanted} == wanted and first[LEMMA] == "its own"
    assert others[-3:] == rows[-3:]


def test_a_lemma_never_displaces_a_tag():
    def line(*words):
        return english(
            "--input-format", "vertical", "--fields", *words, stdin="Dogs\tX\tDogs\n"
        ).out

    assert line("lemma") == "Dogs\tX\tDogs\tdog\n"
    assert line("lemma", "--lemma-column", 3) == "Dogs\tX\tdog\n"
    assert line("lemma,upos", "--lemma-column", 3) == "Dogs\tNOUN\tdog\n"


def test_a_records_own_layers_are_not_overwritten():
    own = json.dumps({"tokens": ["Dogs"], "lemmas": ["mine"]})
    assert '"lemmas" field' in english("--input-format", "jsonl", stdin=own, status=1).err
    words = "--input-format", "jsonl", "--fields", "xpos"
    ours = english(*words, "--nbest", 2, stdin='{"text": "Dogs barked"}').out
    assert english(*words, stdin=ours).out == english(*words, stdin='{"text": "Dogs barked"}').out
    assert json.loads(run("--input-format", "jsonl", stdin=ours).out)["tags"] == ["NOUN", "VERB"]
