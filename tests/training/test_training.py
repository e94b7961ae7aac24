"""Training every kind of model, with its options."""

import gzip
import json
import random

import pytest
from model_support import decoded, every_path, trained
from support import GOLD, evaluate, made_up_text, run, write

from stream_tagger import train


@pytest.mark.parametrize(
    "words",
    [
        "--kind crf --runs 2 --cutoff 2 --case-copies 0.5",
        f"--kind memm --dev {GOLD}",
        "--kind baseline --default-tag ADJ",
        f"--kind hmm --order 5 --heldout {GOLD}",
        "--kind hmm --order 1 --smoothing uniform --unknown hapax --case fold",
        "--kind hmm --smoothing none --unknown open --open-tags NOUN,VERB --case keep",
        "--kind hmm --direction both --unknown affix --emissions mixed",
        "--kind hmm --column xpos --suffix-smoothing theta --masks all/1-2/1",
    ],
)
def test_a_model_learns_its_corpus_reproducibly(tmp_path, words):
    for name in "ab":
        run("train", GOLD, "-o", tmp_path / name, *words.split())
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert evaluate(GOLD, "--model", tmp_path / "a")["accuracy"] > 0.9
    assert run("--model", tmp_path / "a", stdin="? ? Zork-9 the the of").out.count("/") >= 6


def test_the_seed_matters(tmp_path):
    first, second = (trained(tmp_path, made_up_text(50, tagged=True), seed=seed) for seed in (1, 2))
    assert first.sections["weights.cells"] != second.sections["weights.cells"]


def test_info_shows_what_was_learned(tmp_path):
    run("train", GOLD, "-o", tmp_path / "m", "--kind", "hmm", "--credit", "[b]ours")
    shown = run("info", tmp_path / "m").out
    assert "3-gram" in shown and "[b]ours" in shown
    facts = json.loads(run("info", tmp_path / "m", "--json").out)
    assert sum(facts["learned"]["forward"].values()) == pytest.approx(1) and facts["tokens"] == 266


def test_any_format_and_compression(tmp_path):
    write(tmp_path / "in/a", gzip.compress(b"one/A two/B\n"))
    write(tmp_path / "in/deep/b.zst", "three\tC\nfour\tD\n")
    write(tmp_path / "in/c.jsonl", '{"tokens": ["five"], "tags": ["E"]}\n')
    write(tmp_path / "in/d.csts", "<s>\n<f>six<l>six<t>F\n")
    assert sorted(train(tmp_path / "in", tmp_path / "m", kind="hmm").tags) == list("ABCDEF")


@pytest.mark.parametrize("kind", ["crf", "memm", "hmm", "baseline"])
def test_a_corpus_of_one_token(tmp_path, kind):
    assert decoded(trained(tmp_path, "a/X\n", kind=kind), ["b", "a"])["tags"] == ["X", "X"]


@pytest.mark.parametrize(
    ("text", "words", "status", "complaint"),
    [
        ("\n", "", 1, "the corpus is empty"),
        ("Plain text only.\n", "", 1, "no tags were found"),
        ("a\tX\nb\t_\n", "", 1, "corpus:2: a token has no tag"),
        ("a/X\n", "--order 3", 2, "--order does not apply to --kind crf"),
        ("a/X\n", "--kind hmm --epochs 2", 2, "--epochs does not apply"),
        ("a/X\n", "--kind hmm --unknown open", 2, "needs --open-tags"),
        ("a/X\n", "--kind hmm --masks 1-", 2, "not a mask"),
        ("a/X\n", "--kind baseline --default-tag Y", 2, "no tag 'Y'"),
        ("a/X\n", "-o corpus", 2, "is an input"),
    ],
)
def test_clear_errors(tmp_path, text, words, status, complaint):
    write(tmp_path / "corpus", text)
    assert (
        complaint
        in run("train", "corpus", "-o", "m", *words.split(), cwd=tmp_path, status=status).err
    )
    assert not (tmp_path / "m").exists()


def test_baselines(tmp_path):
    text = "a/X a/X a/Y b/Y b/Y\n"
    assert decoded(trained(tmp_path, text, kind="baseline"), list("abc"))["tags"] == list("XYY")
    constant = trained(tmp_path, text, kind="baseline", baseline="constant", default_tag="X")
    assert decoded(constant, list("abc"))["tags"] == list("XXX")


SUFFIXED = "".join(
    f"{s}ing/V\n{s}ness/N\nun{s}/J\n{s.title()}/P\n"
    for s in ["bak", "dol", "fim", "gur", "hep", "jat", "kov"]
)


@pytest.mark.parametrize(
    ("options", "word", "tag"),
    [
        ({}, "zoting", "V"),
        ({}, "Zot", "P"),
        ({"suffix_smoothing": "theta"}, "zotness", "N"),
        ({"unknown": "affix"}, "unzez", "J"),
        ({"unknown": "open", "open_tags": "N"}, "zoting", "N"),
        ({"case": "keep"}, "BAKING", "P"),
        ({"case": "fallback"}, "BAKING", "V"),
        ({"case": "fold"}, "bak", "P"),
    ],
)
def test_unknown_words(tmp_path, options, word, tag):
    assert decoded(trained(tmp_path, SUFFIXED, kind="hmm", **options), [word])["tags"] == [tag]


def test_label_bias(tmp_path):
    text = "".join(
        f"{first}/{tag} {second}/{tag}\n" * (9 if (tag == "PERSON") == (second == "Ford") else 1)
        for first in ("Alba", "Nora")
        for second in ("Ford", "Park")
        for tag in ("PERSON", "PLACE")
    )

    def first_tags(kind):
        model = trained(tmp_path, text, kind=kind, features="word", dropout=0, epochs=100)
        return [decoded(model, ["Alba", second])["tags"][0] for second in ("Ford", "Park")]

    def chance_of_person(second):
        paths = every_path(trained(tmp_path, text, kind="memm", features="word"), ["Alba", second])
        return sum(2.718281828**score for tags, score in paths.items() if tags[0] == "PERSON")

    assert first_tags("crf") == ["PERSON", "PLACE"]
    assert chance_of_person("Ford") == pytest.approx(chance_of_person("Park"), abs=0.01)


@pytest.mark.parametrize("option", ["gazetteer", "clusters"])
def test_word_lists_reach_unseen_words(tmp_path, option):
    chance = random.Random(0)
    words = ["".join(chance.choices("abcdefgh", k=7)) for _ in range(400)]
    listed = (f"{word}\tcity\n" if option == "clusters" else f"{word}\n" for word in words[::2])
    text = "".join(f"{word}/{'XY'[at % 2]}\n" for at, word in enumerate(words[:380]))
    model = trained(tmp_path, text, **{option: str(write(tmp_path / "list", "".join(listed)))})
    assert [decoded(model, [word])["tags"][0] for word in words[380:]] == ["X", "Y"] * 10


@pytest.mark.parametrize("kind", ["crf", "memm"])
def test_bio_tags_never_open_with_inside(tmp_path, kind):
    model = trained(tmp_path, "in/O New/B-LOC York/I-LOC\nAnn/B-PER left/O\n" * 30, kind=kind)
    for words in (["York"], ["in", "York"], ["Ann", "York"]):
        tags = decoded(model, words)["tags"]
        assert all(b[0] != "I" or a[2:] == b[2:] for a, b in zip(["O", *tags], tags, strict=False))


def test_two_thousand_tags_made_of_features(tmp_path):
    rows = [(f"w{a}x{b}", f"A={a}|B={b}") for a in range(50) for b in range(40)]
    text = "".join(f"1\t{word}\t_\tNOUN\t_\t{feats}\t_\t_\t_\t_\n\n" for word, feats in rows)
    path = write(tmp_path / "a.conllu", text)
    assert len(train(path, tmp_path / "m", column="upos+feats", epochs=5).tags) == 2000
    blank = "1\tw7x9" + "\t_" * 8 + "\n\n"
    tagged = run("--model", tmp_path / "m", "--input-format", "conllu", stdin=blank).out
    assert tagged == "1\tw7x9\t_\tNOUN\t_\tA=7|B=9\t_\t_\t_\t_\n\n"


@pytest.mark.parametrize("kind", ["hmm", "crf"])
def test_an_analyser_limits_the_search_and_gives_lemmas(tmp_path, kind):
    train(write(tmp_path / "a.tagged", "ta/PD žena/NF1 spí/VB\n" * 5), tmp_path / "m", kind=kind)
    lines = [
        '<s id="1">',
        "<f cap>Ta<l>ten<t>PD<MMl>ten<MMt>PD",
        '<f>žena<l>žena<t>NF1<MMl>hnát<MMt>Ve<MMl src="x">žena<MMt>NF1',
        "<D>",
        "<d>!<l>!<t>Z<MMl>!<MMt>Z",
    ]
    path = write(tmp_path / "a.csts", "\n".join(lines).encode("iso-8859-2"))
    words = path, "--model", tmp_path / "m", "--encoding", "iso-8859-2"
    added = "", "<MDl>ten<MDt>PD", "<MDl>žena<MDt>NF1", "", "<MDl>!<MDt>Z"
    assert run(*words).out.splitlines() == [
        line + more for line, more in zip(lines, added, strict=True)
    ]
    assert evaluate(*words)["analyser"] == {
        "recall": 1, "candidates_per_token": 4 / 3, "accuracy_when_offered": 1, "lemma_accuracy": 1,
    }  # fmt: skip
    lexicon = write(tmp_path / "lexicon", "žena\thnát\tVe\n")
    words = "--model", tmp_path / "m", "--lexicon", lexicon, "--output-format", "vertical"
    assert run(*words, stdin="ta žena").out == "ta\tPD\t_\nžena\tVe\thnát\n\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.conllu", "1\tHi" + "\t_" * 8 + "\n"), ("a.vert", "Hi\n"), ("a.tagged", "")],
)
def test_dev_data_without_tags_is_refused(tmp_path, name, text):
    words = "--dev", write(tmp_path / name, text), "-o", tmp_path / "m"
    assert f"{name}: --dev has no gold tags" in run("train", GOLD, *words, status=1).err
