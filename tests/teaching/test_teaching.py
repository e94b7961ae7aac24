"""train --teacher: what a student gains, with every kind of data, and what it says."""

import json
import random
import re
import signal
import sys
from types import SimpleNamespace

import encoders
import inflected
import pytest
import treebanks
from encoders import IN_THE_TREEBANK, NEW, WORDS, upos_scores
from inflected import FEATS, XPOS
from support import COMMAND, evaluate, run, write

from stream_tagger import Tagger, train
from stream_tagger.model.mapped import Model

pytestmark = pytest.mark.teacher
KILLED_AT = """
import os, sys
from stream_tagger.cli.common.progress import Display
from stream_tagger.cli.main import main
text = sys.argv.pop(1)
Display.show = lambda self, said, done: text in said and os.kill(os.getpid(), 9)
sys.exit(main())
"""


def share_right(tagger, layers=("tag", "xpos", "feats")):
    """Of the words that the treebank lacks."""
    tokens = [tagger.annotate([word, "."])[0] for word in NEW]
    found = [tuple(getattr(token, layer) for layer in layers) for token in tokens]
    right = [WORDS[word][: len(layers)] for word in NEW]
    return sum(map(tuple.__eq__, found, right)) / len(NEW)


@pytest.fixture(scope="module")
def taught(lesson, tmp_path_factory):
    root = tmp_path_factory.mktemp("taught")
    words = ["train", lesson.treebank, *lesson.words, "--column", "all", "--dev", lesson.dev]
    said = run(*words, "--teacher-work", root / "work", "-o", root / "m.model").err
    return SimpleNamespace(words=words, said=said, model=root / "m.model", work=root / "work")


def test_the_student_knows_every_layer_of_words_that_only_the_teacher_knew(taught, lesson):
    assert share_right(Tagger.load(taught.model)) > 0.95
    scores = upos_scores(taught.said)
    assert list(scores) == ["without a teacher", "the teacher", "the student"]
    assert scores["without a teacher"] < 70 and scores["the teacher"] > 95
    measured = evaluate("--model", taught.model, lesson.dev)["accuracy"]
    assert scores["the student"] == pytest.approx(100 * measured, abs=0.01)


def test_it_says_how_long_it_takes_and_that_a_model_made_the_labels(taught):
    assert re.search(r"takes about \d+ (s|minutes) on", taught.said.partition("step ")[0])
    card = " ".join(run("info", taught.model).out.split())
    assert "tiny; 25,000 more tokens, model-labelled" in card
    facts = run("info", taught.model, "--json").out
    assert json.loads(facts)["teachers"] == [{"name": "tiny", "tokens": 25_000}]
    assert str(taught.work.parent.parent) not in json.dumps(json.loads(facts)["options"])
    (labels,) = taught.work.glob("*/*.conllu")
    assert str(labels) in taught.said
    assert labels.read_text("utf-8").startswith("# model_labelled_by = tiny\n")
    assert evaluate("--model", taught.model, labels)["accuracy"] > 0.95


def test_tagging_with_it_imports_no_pytorch(taught):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:]]
    said = run("--model", taught.model, stdin=NEW[0], command=command).err
    assert "msgpack" in said and "torch" not in said and "transformers" not in said


def test_after_kills_it_continues_and_gives_the_same_model(taught, tmp_path):
    words = [*taught.words, "--teacher-work", tmp_path / "work", "-o", tmp_path / "m.model"]
    killed = {"status": -signal.SIGKILL}
    run(*words, command=[sys.executable, "-c", KILLED_AT, "step 30/"], **killed)
    said = run(*words, command=[sys.executable, "-c", KILLED_AT, "labelled 20,000/"], **killed).err
    assert "continues from step" in said and not (tmp_path / "m.model").exists()
    said = run(*words).err
    assert "to fine-tune" not in said and "label 5,000 tokens" in said
    assert (tmp_path / "m.model").read_bytes() == taught.model.read_bytes()


def test_labels_are_used_again_until_what_they_were_made_from_changes(lesson, tmp_path, caplog):
    def labels_anew(**changed):
        caplog.clear()
        options = lesson.options | {"teacher_work": tmp_path, "epochs": 1} | changed
        with caplog.at_level("INFO", "stream_tagger"):
            train(lesson.treebank, tmp_path / "m", **options)
        return "to fine-tune" in caplog.text, "for it to label" in caplog.text

    assert labels_anew() == (True, True)
    assert labels_anew(teacher_weight=0.5, epochs=2) == (False, False)
    assert labels_anew(teacher_tokens=5000) == (False, True)
    assert Model.load(tmp_path / "m").header["teachers"][0]["tokens"] == 5000
    assert labels_anew(column="xpos") == (True, True)


def test_labels_teach_neither_tokenising_nor_lemmas_nor_what_is_known(lesson, taught, tmp_path):
    train(lesson.treebank, tmp_path / "plain", column="all", epochs=1)
    plain, student = Model.load(tmp_path / "plain"), Model.load(taught.model)
    names = [name for name in plain.sections if name.startswith(("lexicon.", "token", "spelling"))]
    assert names and all(
        student.gold_words.sections[name] == plain.sections[name] for name in names
    )
    words = "--model", taught.model, "--fields", "upos,lemma,known", "--output-format", "vertical"
    rows = run(*words, stdin=f"{IN_THE_TREEBANK[0]} {NEW[0]}\n").out.split("\n")[:2]
    old, new = (row.split("\t") for row in rows)
    assert old[-1] != new[-1] and new[2] == NEW[0]


def test_files_may_differ_in_their_layers_and_weights(lesson, tmp_path):
    def treebank(name, count, seed, without=(), rows=lambda rows: rows):
        made = map(rows, encoders.sentences(IN_THE_TREEBANK, count, seed))
        return write(tmp_path / name, inflected.conllu(list(made), without))

    def all_verbs(rows):
        return [[*row[:2], *encoders.TAGS[2]] for row in rows]

    files = [
        treebank("a.conllu", 300, 0, [FEATS]),
        treebank("b.conllu", 300, 1, [XPOS]),
        treebank("c.conllu", 50, 2),
        wrong := treebank("wrong.conllu", 900, 3, rows=all_verbs),
    ]
    options = lesson.options | {"teacher_epochs": 3, "weight": f"{wrong}=0.01"}
    assert share_right(train(files, tmp_path / "m", column="all", **options)) > 0.95


def test_a_dictionary_settles_what_the_teacher_doubts(lesson, tmp_path):
    """Here the genders are by chance, so the encoder knows only that a word is a noun."""
    chance = random.Random(0)
    nouns = {word: chance.choice(encoders.TAGS[:2]) for word in WORDS if WORDS[word][0] == "NOUN"}
    tags = WORDS | nouns
    rows = encoders.sentences(IN_THE_TREEBANK, 520, tags=tags)
    lines = [f"{word}\t{word}\t{upos}\t{feats}\n" for word, (upos, _, feats) in tags.items()]
    train(
        write(tmp_path / "a.conllu", inflected.conllu(rows)),
        tmp_path / "m",
        column="all",
        dictionary=write(tmp_path / "forms.tsv", "".join(lines)),
        **lesson.options | {"teacher_epochs": 3, "teacher_work": tmp_path},
    )
    (labels,) = tmp_path.glob("*/labels-*.conllu")
    found = [row for row in inflected.rows_of(labels.read_text("utf-8")) if row[0] in NEW]
    assert sum(tuple(row[2:]) == tags[row[0]] for row in found) > 0.95 * len(found)


@pytest.mark.parametrize("column", ["upos", "all"])
def test_a_base_is_taught_though_the_corpus_is_a_few_sentences(lesson, tmp_path, column):
    few = write(tmp_path / "few.conllu", inflected.conllu(encoders.sentences(list(WORDS), 20, 5)))
    base = train(lesson.treebank, tmp_path / "base", column=column)
    before = share_right(train(few, tmp_path / "plain", base=base), ["tag"])
    options = lesson.options | {"teacher_epochs": 2}
    student = train(few, tmp_path / "m", base=base, **options)
    assert share_right(student, ["tag"]) > 0.9 > before + 0.1
    train(few, tmp_path / "again", base=student)
    assert Model.load(tmp_path / "again").header["teachers"][0]["name"] == "tiny"


def test_a_script_without_spaces(tmp_path):
    def sentences(count, seed):
        return treebanks.unspaced(treebanks.HAN, count, seed)

    data = write(tmp_path / "a.conllu", treebanks.treebank(sentences(400, 0)))
    text = write(tmp_path / "a.txt", "".join(map(treebanks.raw_text, sentences(1500, 1))))
    encoder = encoders.make_encoder(tmp_path / "han", [*treebanks.HAN, "。"], positions=128)
    options = {"teacher_epochs": 2, "teacher_work": tmp_path / "work", "epochs": 2}
    student = train(data, tmp_path / "m", untagged=text, teacher=encoder, **options)
    plain = train(data, tmp_path / "plain", epochs=2)
    new = "".join(map(treebanks.raw_text, sentences(50, 2)))
    assert [each.text for each in student.tag_text(new)] == [t.text for t in plain.tag_text(new)]
    (labels,) = tmp_path.glob("work/*/*.conllu")
    labelled = [row[0] for row in inflected.rows_of(labels.read_text("utf-8"))]
    assert labelled == [token.text for token in plain.tag_text(text.read_text("utf-8"))]


def test_a_sentence_longer_than_the_encoder_takes_is_read_in_parts(lesson, tmp_path, caplog):
    def joined(sentences):
        return [row for rows in sentences for row in rows[:-1]]

    long = write(tmp_path / "long.conllu", inflected.conllu([joined(encoders.sentences(NEW, 30))]))
    text = " ".join(row[0] for row in joined(encoders.sentences(list(WORDS), 1500)))
    options = lesson.options | {"untagged": write(tmp_path / "one-line.txt", text)}
    assert share_right(train([lesson.treebank, long], tmp_path / "m", **options), ["tag"]) > 0.95
    (said,) = [message for message in caplog.messages if "in parts" in message]
    assert "takes 62 pieces" in said and "1 longer sentence of" in said


@pytest.mark.parametrize("capabilities", [{}, {"avx512_bf16": True}, {"avx2": True}], ids=str)
def test_it_is_right_in_every_arithmetic(lesson, tmp_path, monkeypatch, caplog, capabilities):
    """Where the processor lacks these instructions, PyTorch emulates them."""
    monkeypatch.setattr("torch.cpu.get_capabilities", lambda: capabilities)
    with caplog.at_level("DEBUG", "stream_tagger"):
        tagger = train(lesson.treebank, tmp_path / "m", teacher_work=tmp_path, **lesson.options)
    assert share_right(tagger, ["tag"]) > 0.95
    assert ("without bfloat16" in caplog.text) != ("avx512_bf16" in capabilities)
    agreements = re.findall(r"in 8 bits, the teacher gives ([\d.]+)%", caplog.text)
    assert [float(share) > 97 for share in agreements] == [True] * ("avx2" in capabilities)
