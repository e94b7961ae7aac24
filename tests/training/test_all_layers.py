"""Training with --column all, on data as treebanks really are."""

import itertools
import json
import random

import pytest
from inflected import FEATS, FORM, LEMMA, UPOS, XPOS, conllu, rows_of, sentences
from support import GOLD, evaluate, run, write

from stream_tagger import StreamTaggerError, Tagger, train
from stream_tagger.model.mapped import Model
from stream_tagger.training.common.tag_features import features_of

EVERY_LAYER = ["upos", "xpos", "feats", "all_tags", "lemma"]


def accuracies(gold, model):
    layers = evaluate(gold, "--model", model)["layers"]
    return {layer: scores["accuracy"] for layer, scores in layers.items()}


def learn(folder, *texts, suffix="conllu", **options):
    paths = [write(folder / f"{number}.{suffix}", text) for number, text in enumerate(texts)]
    return train(paths, folder / "m", column="all", **options)


def test_new_words_get_every_layer(layered):
    stats = evaluate(layered.gold, "--model", layered.model)
    assert stats["unknown_rate"] > 0.6 and list(stats["layers"]) == EVERY_LAYER
    assert min(scores["unknown_accuracy"] for scores in stats["layers"].values()) > 0.98
    facts = json.loads(run("info", "--json", layered.model).out)
    assert facts["layers"] == ["upos", "xpos", "feats", "lemma"] and facts["joint_tags"] > 64
    assert facts["format_version"] == 5
    assert sorted(facts["tags"]) == ["ADJ", "ADP", "NOUN", "PUNCT", "VERB"]


@pytest.mark.parametrize(
    ("options", "least"),
    [
        ({"kind": "hmm"}, 0.9),
        ({"kind": "memm"}, 0.8),
        ({"runs": 2, "epochs": 4, "case_copies": 0.3, "cutoff": 2}, 0.95),
    ],
    ids=str,
)
def test_other_kinds_and_options(tmp_path, layered, options, least):
    learn(tmp_path, conllu(sentences(300)), **options)
    assert min(accuracies(layered.gold, tmp_path / "m").values()) > least


def test_dev_data_chooses_the_epoch(tmp_path, layered):
    learn(tmp_path, conllu(sentences(200)), dev=layered.gold, epochs=3)
    assert Model.load(tmp_path / "m").header["learned"]["best_epochs"][0] in (1, 2, 3)


def test_the_same_data_gives_the_same_file(tmp_path):
    data = write(tmp_path / "a.conllu", conllu(sentences(150)))
    for name in "12":
        words = "train", data, "--column", "all", "--epochs", 2, "-o", tmp_path / name
        assert "tags for upos, xpos, feats, lemma" in run(*words).err
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


@pytest.mark.parametrize(
    ("without", "layers"),
    [
        ([XPOS], ("upos", "feats", "lemma")),
        ([LEMMA], ("upos", "xpos", "feats")),
        ([FEATS], ("upos", "xpos", "lemma")),
        ([UPOS], ("xpos", "feats", "lemma")),
        ([XPOS, FEATS], ("upos", "lemma")),
        ([XPOS, FEATS, LEMMA], ("upos",)),
    ],
)
def test_an_absent_column_is_left_alone(tmp_path, without, layers):
    learn(tmp_path, conllu(sentences(200), without))
    assert Model.load(tmp_path / "m").layers == layers
    wanted = [row for rows in sentences(5, 1) for row in rows]
    blank = [[[row[FORM], "?", "?", "?", "?"] for row in rows] for rows in sentences(5, 1)]
    given = rows_of(
        run(write(tmp_path / "in.conllu", conllu(blank)), "--model", tmp_path / "m").out
    )
    assert given == [
        ["?" if at in without else value for at, value in enumerate(row)] for row in wanted
    ]


@pytest.mark.parametrize("without", [[XPOS, LEMMA], [FEATS], [XPOS, FEATS], [UPOS]], ids=str)
def test_a_file_without_a_column_teaches_the_others(tmp_path, layered, without):
    """Only the larger, partial file has the word "zo", and it must not teach "_"."""
    partial = sentences(400, 2)
    for rows in partial:
        rows.insert(-1, ["zo", "zo", "ADP", "RR--D", "Case=Dat"])
    tagger = learn(tmp_path, conllu(sentences(200)), conllu(partial, without))
    assert min(accuracies(layered.gold, tmp_path / "m").values()) > 0.95
    token = tagger.annotate([row[FORM] for row in partial[0]])[-2]
    assert (token.tag, token.lemma) == ("ADP", "zo") and token.xpos.startswith("RR")
    assert token.feats.startswith("Case=")


def test_guessed_layers_are_not_learned(tmp_path):
    """Where FEATS are missing, "it" would be guessed to be a subject, wherever it stands."""

    def sentence(role):
        it = ["it", "it", "PRON", "_", f"Case={role}"]
        verb = ["sees", "see", "VERB", "_", "Tense=Pres"]
        return [it, verb] if role == "Nom" else [verb, it]

    full = [*sentences(150), *[sentence("Nom")] * 12, *[sentence("Acc")] * 8]
    tagger = learn(tmp_path, conllu(full, [XPOS]), conllu([sentence("Acc")] * 300, [XPOS, FEATS]))
    assert tagger.annotate(["sees", "it"])[1].feats == "Case=Acc"
    assert tagger.annotate(["it", "sees"])[0].feats == "Case=Nom"


def test_features_come_out_sorted_and_blank_ones_are_a_value(tmp_path):
    rows = [
        ["a", "a", "DET", "_", "PronType=Rel,Int|NumType=Card|Number=Sing|abbr=Yes"],
        ["a", "a", "DET", "_", "Number=Sing|NumType=Card|abbr=Yes|PronType=Int,Rel"],
        ["b", "b", "DET", "_", "_"],
    ]
    tagger = learn(tmp_path, conllu([rows] * 10))
    feats = [token.feats for token in tagger.annotate(["a", "a", "b"])]
    assert feats == ["abbr=Yes|Number=Sing|NumType=Card|PronType=Int,Rel"] * 2 + ["_"]
    assert len(Model.load(tmp_path / "m").joint_tags) == 2


def test_twenty_thousand_joint_tags(tmp_path):
    """Each letter of a word's ending gives one feature, as in an agglutinating language."""
    chance, rows = random.Random(0), []
    for letters in itertools.product("abcdefghijkl", repeat=4):
        names = "Case", "Mood", "Number", "Person"
        feats = "|".join(f"{name}={letter}" for name, letter in zip(names, letters, strict=True))
        rows.append(["ko" + "".join(letters), "ko", "NOUN", "_", feats])
    chance.shuffle(rows)
    tagger = learn(tmp_path, conllu(rows[at : at + 8] for at in range(0, len(rows), 8)), epochs=2)
    assert len(Model.load(tmp_path / "m").joint_tags) == 20_736
    tokens = tagger.annotate([row[FORM] for row in rows[:500]])
    assert sum(token.feats == row[FEATS] for token, row in zip(tokens, rows, strict=False)) > 450
    assert {token.lemma for token in tokens} == {"ko"}


@pytest.mark.parametrize(
    ("column", "name", "asked"),
    [(XPOS, "XPOS", "all"), (XPOS, "XPOS", "xpos"), (FEATS, "FEATS", "all"), (UPOS, "UPOS", "all")],
)
def test_a_nearly_unique_column_is_refused(tmp_path, column, name, asked):
    data, numbers = sentences(100), itertools.count()
    for row in (row for rows in data for row in rows):
        row[column] = f"Id={next(numbers)}"
    path = write(tmp_path / "ids.conllu", conllu(data))
    said = run("train", path, "--column", asked, "-o", tmp_path / "m", status=1).err
    assert f"ids.conllu: the {name} column is nearly unique" in said
    assert not (tmp_path / "m").exists()


def test_a_column_of_lemmas_is_not_taken_for_tags(tmp_path):
    text = "".join(f"{row[FORM]}\t{row[LEMMA]}\n" for rows in sentences(1500) * 2 for row in rows)
    with pytest.raises(StreamTaggerError, match="mostly begin as their words do"):
        train(write(tmp_path / "a.vert", text.replace(".\t.\n", ".\t.\n\n")), tmp_path / "m")


def test_a_token_without_any_tag_is_named_and_left_out(tmp_path, caplog):
    data = sentences(3)
    data[1][0][UPOS] = data[1][0][XPOS] = "_"
    learn(tmp_path, conllu(data))
    assert f"left out 1 word without a tag; the first is in line {len(data[0]) + 2}" in caplog.text
    assert Model.load(tmp_path / "m").header["tokens"] == sum(map(len, data)) - 1


@pytest.mark.parametrize(
    ("suffix", "line", "options", "main"),
    [
        ("vert", "{0}\t{2}\t{1}\n", {}, UPOS),
        ("vert", "{0}\t{3}\t{1}\n", {}, XPOS),
        ("vert", "{0}\t{1}\t{3}\n", {"tag_column": 3}, XPOS),
        ("vert", "{0}\t{2}\tO\t{1}\n", {"lemma_column": 4}, UPOS),
        ("csts", "<f>{0}<l>{1}<t>{3}\n", {}, XPOS),
    ],
)
def test_other_formats_with_lemmas(tmp_path, suffix, line, options, main):
    start = "<s>\n" if suffix == "csts" else "\n"
    text = "".join(start + "".join(line.format(*row) for row in rows) for rows in sentences(300))
    tagger = learn(tmp_path, text, suffix=suffix, **options)
    assert Model.load(tmp_path / "m").layers == ("upos" if main == UPOS else "xpos", "lemma")
    [rows] = sentences(1, 1)
    tokens = tagger.annotate([row[FORM] for row in rows])
    assert [(token.tag, token.lemma) for token in tokens] == [(r[main], r[LEMMA]) for r in rows]


@pytest.mark.parametrize(
    ("text", "has_lemmas"),
    [
        ("the\tDET\tB-NP\ndog\tNOUN\tI-NP\nof\tADP\tO\n", False),
        ("Иван\tPROPN\tлицо\nедет\tVERB\tнет\n", False),
        ("Собаки\tNOUN\tсобака\nлаяли\tVERB\tлаять\n", True),
        ("menulis\tVERB\ttulis\nmembaca\tVERB\tbaca\n", True),
    ],
)
def test_a_third_column_must_look_like_lemmas(tmp_path, caplog, text, has_lemmas):
    learn(tmp_path, f"{text}\n" * 5, suffix="vert")
    assert ("lemma" in Model.load(tmp_path / "m").layers) == has_lemmas
    assert ("--lemma-column" in caplog.text) != has_lemmas


def test_joined_files_of_which_one_lacks_features_get_a_warning(tmp_path, caplog):
    parts = conllu(sentences(100)), conllu(sentences(100, 1), [FEATS])
    learn(tmp_path, *parts, epochs=1)
    assert not caplog.text
    learn(tmp_path, "".join(parts), epochs=1)
    assert "words in a row have no FEATS" in caplog.text


@pytest.mark.parametrize(
    "options",
    [
        {"kind": "baseline", "default_tag": "VERB"},
        {"kind": "hmm", "unknown": "open", "open_tags": "VERB"},
    ],
    ids=str,
)
def test_options_name_tags_by_their_first_layer(tmp_path, options):
    assert learn(tmp_path, conllu(sentences(50)), **options).tag(["new"]) == ["VERB"]


def test_the_sample_has_two_layers(tmp_path):
    train(GOLD, tmp_path / "m", column="all")
    token = Tagger.load(tmp_path / "m").annotate(["The", "ferry", "leaves", "."])[1]
    assert (token.tag, token.xpos, token.feats, token.lemma) == ("NOUN", "NN", None, None)


def test_many_span_tags_keep_their_order(tmp_path):
    lines = [f"a{n}/B-T{n} b/I-T{n} c/O" for n in range(40)] * 5
    tagger = train(write(tmp_path / "a.tagged", "\n".join(lines)), tmp_path / "m")
    assert Model.load(tmp_path / "m").header["scorer"]["type"] == "joint"
    assert [tagger.tag([f"a{n}", "b", "c"])[1] for n in range(40)] == [f"I-T{n}" for n in range(40)]


@pytest.mark.parametrize(
    ("pattern", "shared"),
    [
        ("NN{}{}-----", ("Gender", "a")),
        ("N{}{}sn", ("N1", "a")),
        ("subst:{}:m{}", ("+a", "")),
        ("NOUN|Case={}|Number={}", ("Case", "a")),
    ],
)
def test_the_structure_of_tags_is_found(pattern, shared):
    pairs = list(itertools.product("abcdefghi", repeat=2))
    tags = [
        pattern.format(*pair) + "x" * (at % 3 * pattern.endswith("n"))
        for at, pair in enumerate(pairs)
    ]
    if pattern.startswith("subst"):
        tags = [tag + ":pos" * (at % 2) for at, tag in enumerate(tags)]
    having = [shared in features.items() for features in features_of(tags, ["tag"])]
    assert having == [first == "a" for first, _ in pairs]
