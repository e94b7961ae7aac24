"""Learning from untagged text: clusters, alternations, folded words and Baum-Welch."""

import json
import math
import random
from collections import Counter
from itertools import pairwise

import inflected
import numpy as np
import pytest
from model_support import VOCABULARY, every_path, random_corpus, trained
from support import GOLD, evaluate, run, write

from stream_tagger import train
from stream_tagger.core.tally import Tally
from stream_tagger.core.words import Words
from stream_tagger.model.engine import Engine
from stream_tagger.model.mapped import Model
from stream_tagger.tagging.scorers.ngrams import NgramScorer
from stream_tagger.training.common.options import TrainingOptions
from stream_tagger.training.common.tables import TALLY_SCALE, tallied
from stream_tagger.training.hmm.expectation import Expectation
from stream_tagger.training.hmm.ngrams import TAG_BITS
from stream_tagger.training.untagged.alternations import find_alternations
from stream_tagger.training.untagged.exchange import Exchange
from stream_tagger.training.untagged.text import read_untagged


def words_of_a_class(count, seed):
    chance = random.Random(seed)
    return ["".join(chance.choices("bdgklmnaeiou", k=6)) for _ in range(count)]


NOUNS, VERBS = words_of_a_class(150, 1), words_of_a_class(150, 2)


def sentences(count, first, end, seed, tagged=True, telling=0.5):
    """Spelling tells nothing, and after "so" neither does the context."""
    chance, lines = random.Random(seed), []
    for _ in range(count):
        words, tag, before = chance.choice([(NOUNS, "N", "the"), (VERBS, "V", "to")])
        before = before if chance.random() < telling else "so"
        word = chance.choice(words[first:end])
        lines.append(
            f"{before}/{before.upper()} {word}/{tag} ./P" if tagged else f"{before} {word} ."
        )
    return "\n".join(lines) + "\n"


@pytest.fixture
def language(tmp_path):
    """The words of the test are only in the untagged text."""
    rare = "".join(sentences(2, at, at + 1, at) for at in range(110))
    write(tmp_path / "train.tagged", rare)
    write(tmp_path / "test.tagged", sentences(300, 110, 150, 0, telling=0))
    write(tmp_path / "text.txt.zst", sentences(9000, 0, 150, 1, tagged=False, telling=0.9))
    return tmp_path


@pytest.mark.parametrize("kind", ["crf", "memm", "hmm"])
def test_words_that_only_the_untagged_text_has(language, kind):
    def unknown_accuracy(*options):
        run("train", "train.tagged", "-o", "m", "--kind", kind, *options, cwd=language)
        stats = evaluate("test.tagged", "--model", "m", cwd=language)
        assert stats["unknown_tokens"] == 300
        return stats["unknown_accuracy"]

    assert unknown_accuracy() < 0.75
    assert unknown_accuracy("--untagged", "text.txt.zst") > 0.85


def test_baum_welch_is_dropped_where_it_does_not_help(tmp_path):
    data = write(tmp_path / "a.tagged", sentences(2000, 0, 20, 0))
    text = write(tmp_path / "a.txt", sentences(500, 0, 150, 0, tagged=False))
    train(data, tmp_path / "plain", kind="hmm")
    train(data, tmp_path / "more", kind="hmm", untagged=text)
    plain, more = (Model.load(tmp_path / name) for name in ("plain", "more"))
    assert more.header["learned"]["baum_welch_iterations"] == 0 and more.sections == plain.sections


@pytest.mark.parametrize("kind", ["crf", "hmm"])
def test_it_reads_what_a_job_reads(language, kind):
    text = sentences(3000, 0, 150, 1, tagged=False, telling=0.9)
    lines = text.splitlines()

    def sections(*sources, **options):
        train(language / "train.tagged", language / "m", kind=kind, untagged=sources, **options)
        return {name: bytes(data) for name, data in Model.load(language / "m").sections.items()}

    expected = sections(write(language / "a.txt", text))
    assert expected != sections(write(language / "other.txt", text.replace("the", "to")))
    records = "".join(json.dumps({"body": line}) + "\n" for line in lines)
    assert sections(write(language / "a.jsonl.zst", records), text_field="body") == expected
    assert (
        sections(write(language / "b.txt", text.replace("\n", "\r\n").encode("utf-16"))) == expected
    )
    vertical = write(language / "words", text.replace("\n", "\n\n").replace(" ", "\n"))
    assert sections(vertical, untagged_format="vertical", input_format="tagged") == expected
    write(language / "parts/1.txt", "\n".join(lines[:1000]))
    assert (
        sections(language / "parts", write(language / "2.txt", "\n".join(lines[1000:]))) == expected
    )
    words = "train", "train.tagged", "-o", "piped", "--kind", kind, "--untagged", "-"
    run(*words, stdin=text, cwd=language)
    assert Model.load(language / "piped").sections == expected


def test_bad_untagged_text(tmp_path):
    def error(text, *options, status=1):
        words = "train", GOLD, "-o", "m", "--untagged", text, *options
        return run(*words, cwd=tmp_path, status=status).err

    write(tmp_path / "bad.txt", b"fine\nnot \xff fine\n")
    write(tmp_path / "blank.txt", "\n\n")
    write(tmp_path / "list", "a\tb\n")
    assert "bad.txt:2:" in error("bad.txt")
    assert "blank.txt: the untagged text is empty" in error("blank.txt")
    assert "none.txt: no such file" in error("none.txt")
    assert "--kind baseline" in error("blank.txt", "--kind", "baseline", status=2)
    assert "--untagged as two" in error("blank.txt", *["--clusters", "list"] * 4, status=2)
    assert not (tmp_path / "m").exists()
    run("train", GOLD, "-o", "blank.txt", "--untagged", "blank.txt", cwd=tmp_path, status=2)
    assert (tmp_path / "blank.txt").read_text() == "\n\n"


@pytest.mark.parametrize("kind", ["crf", "hmm"])
def test_one_sentence_and_one_word(tmp_path, kind):
    data, text = write(tmp_path / "a.tagged", "a/X b/Y\n"), write(tmp_path / "a.txt", "c\n")
    assert train(data, tmp_path / "m", kind=kind, untagged=text).tag(["a", "b"]) == ["X", "Y"]


@pytest.mark.parametrize(
    "options",
    [
        {"case": "fold", "emissions": "mixed"},
        {"case": "keep", "unknown": "affix", "direction": "both"},
        {"case": "fold", "column": "all", "order": 2},
        {"order": 1, "smoothing": "interpolation", "unknown": "hapax", "emissions": "frequency"},
    ],
    ids=str,
)
def test_baum_welch_with_other_options(tmp_path, options):
    data = write(tmp_path / "a.conllu", inflected.conllu(inflected.sentences(60)))
    lines = [" ".join(row[0] for row in rows) for rows in inflected.sentences(80, seed=1)]
    text = write(tmp_path / "a.txt", "\n".join(lines * 2))
    tagger = train(data, tmp_path / "m", kind="hmm", untagged=text, **options)
    rows = inflected.sentences(1)[0]
    assert tagger.tag([row[0] for row in rows]) == [row[inflected.UPOS] for row in rows]


def test_experiments_read_it_with_the_users_options(language):
    records = (json.dumps({"body": line}) for line in sentences(300, 0, 150, 1, False).splitlines())
    write(language / "a.jsonl", "\n".join(records))
    words = "experiment", "split", "train.tagged", "--untagged", "a.jsonl", "--json", "--epochs", 1
    assert 'no field "text"' in run(*words, cwd=language, status=1).err
    done = run(*words, "--text-field", "body", cwd=language)
    assert json.loads(done.out)["rows"][0]["gold_tokens"] and "another language" not in done.err


def test_a_long_text_is_thinned_evenly(tmp_path):
    text = "".join(f"part{number // 500} x y z\n" for number in range(20_000))
    options = TrainingOptions(untagged=write(tmp_path / "a.txt", text), chunk_bytes=2048)
    kept = read_untagged(options, Model.load("it-upos").tokeniser(), 60_000, lambda *_: None)
    assert 4000 < kept.counts.sum() < 15_000
    parts = [number for number in range(40) if kept.words.index(b"part%d" % number) >= 0]
    assert max(np.diff([0, *parts, 40])) <= 4


@pytest.mark.parametrize("column", ["upos", "all"])
def test_words_folded_in_advance_are_tagged_as_any_other(tmp_path, column):
    data = write(tmp_path / "a.conllu", inflected.conllu(inflected.sentences(150)))
    lines = [" ".join(row[0] for row in rows) for rows in inflected.sentences(80, seed=1)]
    text = write(tmp_path / "a.txt", "\n".join([*lines, "€ 5 😀"] * 3))
    train(data, tmp_path / "m", column=column, untagged=text, epochs=2)
    model = Model.load(tmp_path / "m")
    folded = Words.mapped(model.sections, "folded_words")
    assert all(folded.index(word.encode()) >= 0 for word in lines[0].split()[:2])
    bare = Model(model.data, "bare")
    bare.sections = {k: v for k, v in model.sections.items() if "folded" not in k} | {"folded": b""}
    write(tmp_path / "bare", bare.rewritten())
    words = text, "--output-format", "jsonl", "--confidence", "--model"
    assert run(*words, tmp_path / "m").out == run(*words, tmp_path / "bare").out


def test_alternations_tell_paradigms_apart(tmp_path):
    stems = words_of_a_class(60, 3)
    lines = [f"{stem}x {stem}x {stem}y" for stem in stems[:30]]
    lines += [f"{stem}z {stem}z {stem}y" for stem in stems[30:]]
    options = TrainingOptions(untagged=write(tmp_path / "a.txt", "\n".join(lines)))
    text = read_untagged(options, Model.load("it-upos").tokeniser(), 1 << 20, lambda *_: None)
    classes = find_alternations(text).classes
    assert [classes[f"{stem}y".encode()][0] for stem in stems] == ["y x"] * 30 + ["y z"] * 30


def likelihood(pairs, classes):
    bigrams, sizes = Counter(), Counter()
    for (first, second), count in pairs.items():
        bigrams[classes[first], classes[second]] += count
        sizes[classes[first]] += count
    return sum(n * math.log(n) for n in bigrams.values()) - 2 * sum(
        n * math.log(n) for n in sizes.values()
    )


@pytest.mark.parametrize("seed", range(6))
def test_exchange_ends_where_no_move_helps(seed):
    chance, words, open_classes = random.Random(seed), 14, 4
    row = [words, *chance.choices(range(words + 1), range(1, words + 2), k=300), words]
    scale = 5000 if seed % 2 else 1  # past the table of logarithms
    pairs = {pair: scale * count for pair, count in Counter(pairwise(row)).items()}

    def side(this):
        ordered = sorted((pair[this], pair[1 - this], count) for pair, count in pairs.items())
        rows = np.array(ordered, np.int32)
        return np.searchsorted(rows[:, 0], np.arange(words + 2)), rows[:, 1:].copy()

    classes = np.append(np.arange(words) % open_classes, open_classes).astype(np.int32)
    exchange = Exchange(classes, open_classes, side(0), side(1))
    scores = [likelihood(pairs, classes)]
    while exchange.improve() and len(scores) < 30:
        scores.append(likelihood(pairs, classes))
    assert len(scores) > 1 and min(np.diff(scores)) > -1e-6 and classes[-1] == open_classes
    for word in range(words):
        for target in range(open_classes):
            moved = [*classes[:word], target, *classes[word + 1 :]]
            assert likelihood(pairs, moved) <= scores[-1] + 1e-6


@pytest.mark.parametrize(("order", "direction"), [(1, 0), (2, 0), (3, 0), (3, 1), (5, 1)])
def test_expected_counts_equal_enumeration(tmp_path, order, direction):
    options = {"order": order, "direction": ("forward", "backward")[direction]}
    model = trained(tmp_path, random_corpus(order), kind="hmm", **options)
    words, boundary = random.Random(order).choices(VOCABULARY, k=3), len(model.tags)
    paths, ngrams, emissions = every_path(model, words, direction), Counter(), Counter()
    total = sum(map(math.exp, paths.values()))
    for tags, score in paths.items():
        history = [boundary] * 5
        for place in range(len(words))[:: -1 if direction else 1]:
            tag = model.tags.index(tags[place])
            emissions[(place << TAG_BITS | history[0]) << TAG_BITS | tag] += math.exp(score) / total
            history.insert(0, tag)
        history.insert(0, boundary)
        for start in range(len(words) + 1):
            ngram = history[start : start + order]
            key = sum(tag << TAG_BITS * back for back, tag in enumerate(ngram))
            ngrams[key] += math.exp(score) / total

    header = model.header | {"scorer": model.header["scorer"] | {"uniform_masks": False}}
    batch, tallies = Engine(model).batch, (Tally(), Tally())
    batch.add_words(words)
    expectation = Expectation(NgramScorer(model.sections, header), order, TALLY_SCALE)
    expectation.count(batch, np.arange(len(words), dtype=np.int32), direction, *tallies)
    for tally, expected in zip(tallies, (ngrams, emissions), strict=True):
        found = dict(zip(*(part.tolist() for part in tallied(tally)), strict=True))
        assert found.keys() <= expected.keys()
        # Events under 2% are left out.
        assert all(-0.002 < count - found.get(key, 0) < 0.09 for key, count in expected.items())
