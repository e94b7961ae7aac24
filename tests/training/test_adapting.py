"""train --base"""

import json

import inflected
import pytest
from support import GOLD, ROOT, corpus, evaluate, run, write

from stream_tagger import StreamTaggerError, Tagger, train
from stream_tagger.model.mapped import Model
from stream_tagger.training.adapting import correction

OLD = ROOT / "tests" / "release-2"
TEXT = "The ferry leaves at noon, and Ku bakorla nebadevilu dugatom. Zorbs blorf!"


def rows(*lines):
    """From tokens such as "mice/mouse/NOUN"; the other layers are left out."""
    sentences = [[[*token.split("/"), "_", "_"] for token in line.split()] for line in lines]
    return inflected.conllu(sentences)


def labels(tagger, text):
    return " ".join(f"{token.lemma}/{token.tag}" for token in tagger.annotate(text.split()))


@pytest.mark.parametrize(
    "base", ["en-upos", "cs", OLD / "joint.model", OLD / "layers.model"], ids=str
)
def test_without_a_correction_the_scores_are_those_of_the_base(tmp_path, monkeypatch, base):
    monkeypatch.setattr(correction, "pace_for", lambda _: correction.Pace(rate=0, kept=1))
    before = Tagger.load(base)
    known = [token for token in before.tag_text(TEXT) if token.text == "."]
    after = train([known], tmp_path / "m", base=base)
    assert after.tag_text(TEXT, confidence=True) == before.tag_text(TEXT, confidence=True)


def test_a_few_sentences_correct_tags_and_lemmas(tmp_path, layered):
    line = "Bakorla/Bakor/PROPN gomavilo/xodit/VERB ku/k/PART dugatom/dugata/NOUN ././PUNCT"
    text, wanted = (
        "Bakorla gomavilo ku dugatom .",
        "Bakor/PROPN xodit/VERB k/PART dugata/NOUN ./PUNCT",
    )
    assert labels(Tagger.load(layered.model), text) != wanted
    mine = write(tmp_path / "mine.conllu", rows(line))
    adapted = train(mine, tmp_path / "m", base=layered.model)
    assert labels(adapted, text) == wanted
    assert adapted.annotate(text.split())[3].feats == "Case=Dat|Gender=Neut|Number=Sing"
    assert all(token.known for token in adapted.annotate(text.split()))
    assert evaluate(mine, "--model", tmp_path / "m")["unknown_tokens"] == 0


def test_a_second_adaptation_keeps_the_first(tmp_path, layered):
    base = layered.model
    for number, (word, lemma, listed) in enumerate(
        [("zuz", "zu", "gomavilo"), ("xix", "xi", "pimavejo")]
    ):
        mine = write(tmp_path / "mine.conllu", rows(f"{word}/{lemma}/INTJ ././PUNCT"))
        forms = write(tmp_path / "forms.tsv", f"{listed}\txodit{number}\tVERB\n")
        adapted = train(mine, tmp_path / f"{number}.model", base=base, dictionary=forms)
        base = tmp_path / f"{number}.model"
    assert [labels(adapted, f"{word} .") for word in ("zuz", "xix")] == [
        "zu/INTJ ./PUNCT",
        "xi/INTJ ./PUNCT",
    ]
    verbs = [adapted.annotate(["Bakorla", verb, "."])[1] for verb in ("gomavilo", "pimavejo")]
    assert [verb.lemma for verb in verbs] == ["xodit0", "xodit1"]
    assert (
        evaluate(layered.gold, "--model", tmp_path / "1.model")["layers"]["all_tags"]["accuracy"]
        > 0.95
    )


def test_a_model_of_one_column_gains_a_tag_and_keeps_it(tmp_path):
    first = inflected.pairs(["We/PRON stained/VERB zorb/GENE ./PUNCT"])
    second = inflected.pairs(["They/PRON blorf/VERB quux/DRUG ./PUNCT"])
    train(first, tmp_path / "a", base="en-upos")
    adapted = train(second, tmp_path / "b", base=tmp_path / "a")
    for [sentence] in first, second:
        assert adapted.tag([word for word, _ in sentence]) == [tag for _, tag in sentence]
    before, after = (
        evaluate(GOLD, "--model", model)["accuracy"] for model in ("en-upos", tmp_path / "b")
    )
    assert after > before - 0.01


def test_a_dictionary_overrules_the_lemma_of_a_rare_word(tmp_path):
    forms = write(
        tmp_path / "forms.tsv", "dlaně\tdlaňka\tNOUN\nlodí\tloďka\tNOUN\nbyl\tbýlit\tVERB\n"
    )
    mine = write(tmp_path / "mine.conllu", rows("Ano/ano/PART ././PUNCT"))
    words = ["Byl", "tam", "s", "lodí", "."]
    assert Tagger.load("cs").annotate(words)[3].lemma == "loď"
    tokens = train(mine, tmp_path / "m", base="cs", dictionary=forms).annotate(words)
    assert (tokens[0].lemma, tokens[3].lemma) == ("být", "loďka")


def test_an_entry_leaves_the_other_readings_of_its_word_alone(tmp_path):
    forms = write(tmp_path / "forms.tsv", "smith\tsmith\tNOUN\nleaves\tleaf\n")
    mine = write(tmp_path / "mine.conllu", rows("Yes/yes/INTJ ././PUNCT"))
    adapted = train(mine, tmp_path / "m", base=Tagger.load("en"), dictionary=forms)
    assert labels(adapted, "Mr Smith leaves us").split()[1:3] == ["Smith/PROPN", "leave/VERB"]


def test_a_new_tag_is_named_and_a_job_file_can_run_again(tmp_path):
    write(tmp_path / "mine.conllu", rows("It/it/PRON broke/break/VREB ././PUNCT"))
    step = '[[step]]\ncommand = "train"\ninputs = ["mine.conllu"]\nbase = "{}"\noutput = "{}"\n'
    job = write(tmp_path / "job.toml", step.format("en-upos", "a") + step.format("./a", "b"))
    for _ in range(2):
        assert run("run", job).err.count("which are added: VREB") == 1


def test_an_experiment_reads_the_layers_of_its_base(layered):
    words = "experiment", "crossval", "--folds", 2, "--epochs", 1, "--base", layered.model
    assert "Lemma" in run(*words, layered.gold).out


def test_the_credit_and_licence_stay_and_the_figures_go(tmp_path):
    base = Model.load(OLD / "untagged.model")
    card = {**Model.load("cs").header["card"], "licence": "CC BY-NC 4.0"}
    (tmp_path / "base").write_bytes(base.rewritten(card=card, credit="By them."))
    run(
        "train",
        GOLD,
        "--base",
        tmp_path / "base",
        "--credit",
        "By us.",
        "--dev",
        GOLD,
        "-o",
        tmp_path / "m",
    )
    facts = json.loads(run("info", tmp_path / "m", "--json").out)
    assert (facts["credit"], facts["options"]["base"]) == ("By them. By us.", "base")
    assert facts["tokens"] > base.header["tokens"]
    shown = run("info", tmp_path / "m").out
    assert "CC BY-NC 4.0" in shown and "Czech" in shown and "Accuracy" not in shown


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ([OLD / "hmm.model"], 2, "cannot be adapted: an HMM"),
        ([ROOT / "tests/release-1/memm.model"], 2, "cannot be adapted: a MEMM"),
        ([ROOT / "tests/release-1/sparse.model"], 2, "cannot be adapted: it has an early layout"),
        (["en-upos", "--column", "all"], 2, "trained with --column upos"),
        (["en-upos", "--kind", "hmm"], 2, "--base does not apply"),
        (["en-upos", "--untagged", GOLD], 2, "--untagged does not apply with --base"),
        (["no-such.model"], 1, "no-such.model"),
    ],
)
def test_what_cannot_be_adapted_is_refused(tmp_path, words, status, message):
    assert message in run("train", GOLD, "-o", tmp_path / "m", "--base", *words, status=status).err
    assert not (tmp_path / "m").exists()


def test_another_tag_set_is_refused(tmp_path):
    with pytest.raises(StreamTaggerError, match="lacks, such as 'DT'"):
        train(inflected.pairs(["The/DT saw/NN"]), tmp_path / "m", base="en-upos")


def test_the_base_is_not_overwritten(tmp_path):
    (tmp_path / "m").write_bytes(data := (OLD / "untagged.model").read_bytes())
    run("train", GOLD, "--base", tmp_path / "m", "-o", tmp_path / "m", status=2)
    assert (tmp_path / "m").read_bytes() == data


@pytest.mark.slow
def test_czech_verse(tmp_path):
    sentences = corpus("cs_poetry/dev.conllu").read_text("utf-8").strip().split("\n\n")
    mine = write(tmp_path / "mine.conllu", "\n\n".join(sentences[:200]) + "\n\n")
    rest = write(tmp_path / "rest.conllu", "\n\n".join(sentences[200:]) + "\n\n")
    run("train", mine, "--base", "cs", "-o", tmp_path / "m")

    def gains(gold):
        after, before = (evaluate(gold, "--model", m)["layers"] for m in (tmp_path / "m", "cs"))
        return {name: after[name]["accuracy"] - before[name]["accuracy"] for name in after}

    on_verse = gains(rest)
    assert on_verse["upos"] > 0 and on_verse["all_tags"] > 0.01 and on_verse["lemma"] > 0.01
    assert gains(corpus("cs/test.conllu"))["upos"] > -0.003
