"""train --dictionary"""

import gzip
import random

import inflected
import pytest
from support import FAULTS, GOLD, corpus, evaluate, run, write

from stream_tagger import StreamTaggerError, Tagger, train
from stream_tagger.core.spelling import Spelling
from stream_tagger.model.mapped import Model
from stream_tagger.training.dictionaries.entries import read_entries

PAST = "Person=3|Polarity=Pos|Tense=Past"


def treebank(folder, extra=(), count=300, without=()):
    rows = [*inflected.sentences(count), *extra]
    return write(folder / "train.conllu", inflected.conllu(rows, without))


def verb_in(tagger, form):
    return tagger.annotate(["Bakorla", form, "ku", "dugatom", "."])[1]


def sentence_with(form, lemma):
    first, _, *rest = inflected.sentences(1, seed=4)[0][-5:]
    return [first, [form, lemma, "VERB", "VB3Pa", PAST], *rest]


@pytest.mark.parametrize(
    "text",
    [
        "gomavilo\txodit\n",
        "gomavilo xodit VERB\nii 2 NUM\n3D로 3+D+로 NOUN\n",
        f"# a comment\r\ngomavilo\txodit\tVERB\t{PAST}\r\n",
        "\ufeffxodit\tgomavilo\tV;PST;3\n\nxodit\t\tV;FUT;3\nxodit\tbyl xodil\tV;COND\n",
        "tam\ttam\tADV\nxodit\tgomavilo\tV;PST;3\txod|il\n",
    ],
    ids=["two columns", "spaces", "features", "UniMorph", "UniMorph after a label of both"],
)
def test_every_layout_gives_the_lemma(tmp_path, text):
    (tmp_path / "forms.tsv.gz").write_bytes(gzip.compress(text.encode()))
    options = {"column": "all", "epochs": 3, "dictionary": tmp_path / "forms.tsv.gz"}
    tagger = train(treebank(tmp_path, count=150), tmp_path / "m", **options)
    listed, other = verb_in(tagger, "Gomavilo"), verb_in(tagger, "gomubavilo")
    assert (listed.lemma, listed.known) == ("xodit", True)
    assert (other.lemma, other.known) == ("gomubavat", False)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("went\tgo\nwalked\n", 2, "1 column"),
        ("went,go,VERB\n", 1, "1 column"),
        ('{"go": {"past": "went", "third": "goes"}, "a": 1}\n', 1, "columns"),
        ("went\tVBD\tgo\n", 1, "no UPOS"),
        ("go\twent\tV;PST\nwent\tgo\tVERB\n", 2, "no such label"),
        ("go\twent\tV;PST\ngoes\tgo\n", 2, "no third column"),
        ("went\tgo\tVERB\ngo\twent\tV;PST\n", 2, "no UPOS"),
        ("went\tgo\tVERB\tpast\n", 1, "no FEATS"),
        ("stomata\tstoma\tN\n", 1, "no UPOS"),
        ('"went"\t"go"\n', 1, "quotation marks"),
        ("went\tVERB\n", 1, "no lemma"),
        ("went\tgo\n\N{NO-BREAK SPACE}\tSYM\n", 2, "no lemma"),
        ("went\t1200\n", 1, "numbers"),
        ("fomos\tir+V+PRF+1+PL\n", 1, "no lemma"),
        ("went\tgo<vblex><past>\n", 1, "no lemma"),
        ("x\tx\ncat\tcats\tNOUN\n", 2, "the other way round"),
        ("cats\tcat\tN;PL\n", 1, "the other way round"),
        (
            "".join(f"sing\t{form}\n" for form in ("sings", "sang", "sung", "singing", "singeth")),
            1,
            "more lemmas",
        ),
        ("".join(f"word{'s' * size}\tNN\n" for size in range(12)), 1, "nothing in common"),
    ],
)
def test_another_order_or_format_is_refused_by_line(tmp_path, text, line, cause):
    data = write(tmp_path / "a.conllu", inflected.conllu([[["cats", "cat", "NOUN", "_", "_"]]]))
    with pytest.raises(StreamTaggerError, match=rf"forms.tsv:{line}: .*{cause}"):
        train(data, tmp_path / "m", column="all", dictionary=write(tmp_path / "forms.tsv", text))
    assert not (tmp_path / "m").exists()


def test_the_command_refuses_what_cannot_work(tmp_path):
    words = "train", GOLD, "-o", tmp_path / "m", "--dictionary"
    assert "is empty" in run(*words, write(tmp_path / "empty", "\n"), status=1).err
    spaced = write(tmp_path / "spaced", "took off\ttake off\n")
    assert "no entry is of use" in run(*words, spaced, status=1).err
    assert "--kind hmm" in run(*words, tmp_path / "empty", "--kind", "hmm", status=2).err


def test_an_entry_gives_back_its_form(tmp_path):
    chance = random.Random(0)

    def word():
        return "".join(chance.choices("abčыß", k=chance.randint(1, 7)))

    pairs = {
        (form := word(), chance.choice([word(), form[1:] + "x", "A" + form])) for _ in range(500)
    }
    path = write(tmp_path / "d", "".join(f"{form}\t{lemma}\n" for form, lemma in pairs))
    entries = read_entries([str(path)], Spelling({}), [], lambda *_: None)
    found = {
        (entries.form(entry), entries.lemmas[lemma])
        for entry, lemma in enumerate(entries.lemma_numbers)
    }
    assert found == pairs | {(lemma.lower(), lemma) for _, lemma in pairs}


def test_its_pairs_teach_the_rules(tmp_path):
    lines = [f"{stem}xvilo\t{stem}ksnout\tVERB\t{PAST}\n" for stem in inflected.stems(40, seed=5)]
    forms = write(tmp_path / "forms.tsv", "".join(lines[1:]))
    tagger = train(treebank(tmp_path), tmp_path / "m", column="all", epochs=3, dictionary=forms)
    form, lemma, *_ = lines[0].split("\t")
    assert (verb_in(tagger, form).lemma, verb_in(tagger, form).known) == (lemma, False)


def test_it_gives_a_tag_that_the_treebank_lacks(tmp_path):
    """The other tenses show how the second person is spelled, in FEATS and in the XPOS."""
    rows = inflected.sentences(500)
    verbs = [
        row for sentence in rows for row in sentence if row[3][:2] == "VB" and row[3][3] == "P"
    ]
    labels = {"a": "PST", "r": "PRS", "u": "FUT"}
    lines = [f"{row[1]}\t{row[0]}\tV;{row[3][2]};{labels[row[3][4]]}\n" for row in verbs]
    kept = [
        sentence for sentence in rows if all(row[3] not in ("VB2Pu", "VB2Nu") for row in sentence)
    ]
    data, forms = write(tmp_path / "a.conllu", inflected.conllu(kept)), tmp_path / "forms.tsv"
    tagger = train(data, tmp_path / "m", column="all", dictionary=write(forms, "".join(lines)))
    for form in next(row[0] for row in verbs if row[3] == "VB2Pu"), "pakomivuzis":
        token = verb_in(tagger, form)
        assert (token.xpos, token.feats) == ("VB2Pu", "Person=2|Polarity=Pos|Tense=Fut")


def test_the_treebank_wins_where_conventions_differ(tmp_path):
    rows = [row for sentence in inflected.sentences(300) for row in sentence if row[3] == "VB3Pa"]
    lines = [f"{row[0]}\t{row[1][:-2]}am\tVERB\t{PAST}\n" for row in rows]
    forms = write(tmp_path / "forms.tsv", "".join([*lines, f"gomavilo\tgomavam\tVERB\t{PAST}\n"]))
    tagger = train(treebank(tmp_path), tmp_path / "m", column="all", epochs=3, dictionary=forms)
    assert [verb_in(tagger, form).lemma for form in (rows[0][0], "gomavilo")] == [
        rows[0][1],
        "gomavat",
    ]


def test_an_odd_pair_yields_only_to_the_rules_and_the_dictionary_together(tmp_path):
    odd = {"once": 1, "thrice": 3, "often": 20, "unruly": 1}
    extra = [sentence_with(f"{stem}vilo", f"{stem}zzz") for stem in odd for _ in range(odd[stem])]
    lines = [f"{stem}vilo\t{stem}{'qq' if stem == 'unruly' else 'vat'}\tVERB\n" for stem in odd]
    good = [row for sentence in inflected.sentences(300) for row in sentence if row[3] == "VB3Pa"]
    forms = write(
        tmp_path / "d", "".join([*lines, *(f"{row[0]}\t{row[1]}\tVERB\n" for row in good)])
    )
    tagger = train(
        treebank(tmp_path, extra), tmp_path / "m", column="all", epochs=3, dictionary=forms
    )
    lemmas = [verb_in(tagger, f"{stem}vilo").lemma for stem in odd]
    assert lemmas == ["oncevat", "thricevat", "oftenzzz", "unrulyzzz"]


def test_a_capital_stays_where_the_treebank_keeps_it(tmp_path):
    names = [[[stem.title(), stem.title(), "PROPN", "P", "_"]] for stem in inflected.stems(40)]
    forms = write(tmp_path / "forms.tsv", "zorbs\tzorb\nGomavilo\tGomav\ngomavilo\txodit\n")
    options = {"column": "all", "epochs": 3, "dictionary": forms}
    train(treebank(tmp_path, names, count=100), tmp_path / "m", **options)
    tags = write(tmp_path / "tags.tsv", "Zorbs\t\tPROPN\nGomavilo\t\tVERB\n")
    tokens = Tagger.load(tmp_path / "m", lexicon=tags).annotate(["Gomavilo", "Zorbs"])
    assert [token.lemma for token in tokens] == ["xodit", "Zorb"]


def test_it_gives_lemmas_to_a_treebank_without_any(tmp_path):
    data = treebank(tmp_path, count=100, without=[inflected.LEMMA])
    forms = write(tmp_path / "forms.tsv", "gomavilo\txodit\tVERB\n")
    tagger = train(data, tmp_path / "m", column="all", epochs=3, dictionary=forms)
    assert verb_in(tagger, "gomavilo").lemma == "xodit"


@pytest.mark.parametrize("kind", ["crf", "memm"])
def test_a_model_of_one_column_takes_its_tags(tmp_path, kind):
    words = ["The", "zorbs", "blorf", "."]
    forms = write(tmp_path / "forms.tsv", "blorf\tblorf\tADV\n")
    assert train(GOLD, tmp_path / "m", kind=kind).tag(words)[2] != "ADV"
    tokens = train(GOLD, tmp_path / "m", kind=kind, dictionary=forms).annotate(words)
    assert (tokens[2].tag, tokens[2].known, tokens[1].known) == ("ADV", True, False)


def test_a_size_limit_keeps_the_forms_of_common_lemmas(tmp_path):
    lines = [f"{stem}vilo\t{stem}vat\tVERB\n" for stem in inflected.stems(40_000, seed=7)]
    lines += ["gomavilo\txodit\tVERB\n", "gomavejo\txodit\tVERB\n"]
    data = treebank(tmp_path, [sentence_with("gomavilo", "xodit")] * 9, count=60)
    options = {"column": "all", "epochs": 2, "dictionary": write(tmp_path / "d", "".join(lines))}
    tagger = train(data, tmp_path / "m", max_size=600_000, **options)
    assert (tmp_path / "m").stat().st_size <= 600_000
    assert verb_in(tagger, "gomavejo").lemma == "xodit"
    assert 0 < sum(verb_in(tagger, line.split()[0]).known for line in lines[::400]) < 70


def test_the_same_files_give_the_same_model_in_any_process(tmp_path, monkeypatch):
    rows = [row for sentence in inflected.sentences(90, seed=3) for row in sentence]
    forms = write(
        tmp_path / "d", "".join(f"{row[0]}\t{row[1]}\t{row[2]}\t{row[4]}\n" for row in rows)
    )
    words = "train", treebank(tmp_path, count=60), "--column", "all", "--dictionary", forms, "-o"
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        run(*words, tmp_path / seed, "--epochs", 2)
    assert Model.load(tmp_path / "1").hash == Model.load(tmp_path / "2").hash


@pytest.mark.slow
def test_czech_with_unimorph(tmp_path):
    forms, model = corpus("dictionaries/cs-unimorph.tsv.zst"), tmp_path / "m"
    tagger = train(corpus("cs/train.conllu"), model, column="all", epochs=8, dictionary=forms)
    tokens = tagger.tag_text((FAULTS / "cs-everyday.txt").read_text("utf-8"))
    found = {token.text: f"{token.tag} {token.lemma}" for token in tokens}
    assert [found[word] for word in ("Jsi", "Mám", "Vím", "šel", "psem")] == [
        *("AUX být", "VERB mít", "VERB vědět", "VERB jít", "NOUN pes")
    ]
    layers = evaluate(corpus("cs_poetry/dev.conllu"), "--model", model)["layers"]
    assert layers["lemma"]["accuracy"] > 0.855  # and 0.83 without it
