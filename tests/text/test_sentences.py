"""Where sentences end. In the notation, a bar marks each end but the last."""

import json
import textwrap
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from model_support import convert
from support import FAULTS, gold_sentences, run, sentences_in, stats_of, write
from treebanks import treebank

from stream_tagger import Tagger, train
from stream_tagger.model.mapped import Model
from stream_tagger.pipeline.common.options import JobOptions
from stream_tagger.pipeline.stages.worker import Worker


def with_bars(tagger, text, **options):
    tokens = tagger.tag_text(text, **options)
    ends = [a.end for a, b in pairwise(tokens) if a.sentence != b.sentence]
    return "|".join(text[a:b] for a, b in zip([0, *ends], [*ends, None], strict=True))


@pytest.mark.parametrize(
    ("name", "model", "count"),
    [
        ("abbreviations.txt", "en-upos", 2),
        ("italian-abbreviations.txt", "it-upos", 1),
        ("missed-breaks.txt", "en-upos", 7),
        ("inner-full-stop.txt", "en-upos", 4),
        ("dialogue-tag.txt", "en", 1),
        ("dash-dialogue-pt.txt", "pt", 1),
        ("pt-title.txt", "pt", 1),
        ("legal.txt", "en", 2),
        ("biomedical.txt", "en", 4),
        ("en-invisible.txt", "en", 2),
    ],
)
def test_sentences_in_a_file(name, model, count):
    assert len(sentences_in(FAULTS / name, "--split-sentences", "--model", model)) == count


@pytest.mark.parametrize(
    "marked",
    [
        "It opened in 1932.[4]| It grew.[12][13]| It fell.[citation needed]| We know.¹| So?",
        "It is the norm [16].| Such cases abound (see [2], [3]).| Others do not.",
        "She moved to the U.S.| The U.S. Senate and the U.S. State Department stayed.",
        "Is it ready?| No.| Max has No. 5 and Fig. 2.",
        "Capt. Ash met Rev. Oak on Mt. Hope, i.e. The Hill.| Acme Inc. Chairman Elm came too.",
        "J. K. Ash and J. A. Smith wrote to John F. May.| He takes vitamin C.| It helps.",
        "1. Open it.| 2. Close it.| IV. Results are in.",
        "It was over.&nbsp;|He left Mr.&nbsp;Ash at No.&nbsp;5.&nbsp;&nbsp;|She stayed.",
        "it was late.|we left",
        '"Stop!" Mr. Ash shouted.| "Why?" Anna Lee asked.| "Go!"| The man left.',
        "It binds vitamin D.| Levels fell in mice.3-5| Results differ, says John B. Watson.",
        "<p>A fine film.</p>|<p>I liked it.<br><br>|We left.</p>",
        "他走了。|“你好！”|我没有回答。",
        "We left!|Then he came?|No.",
        "Apples, pears, etc.| They rot.| It is 5 p.m. in Leeds.",
        "I love it! 😍| We will be back. :)| Thanks.",
        "John Hope was born in 1739 (in Leeds) and knew Game Theory.",
        "Opening hours|\nThe museum opens at nine.|\nContact us|\nWe reply within a day.",
        "Pick one:|\n1. Take the bus|\n2. Walk home",
        "You need|\n- two eggs|\n- some flour|\n• salt",
        "London|\nParis|\nRome",
        "Early life|\nJohn was born in a small town on the coast.",
        "The ferry\nleaves at noon for Dr.\nLee and the\nNorth.",
        "When the storm had passed, the captain sent a message to\nLeeds, "
        "where a cousin of his, one Mary\nSmith, kept a shop.",
    ],
)
def test_english(tagger, marked):
    assert with_bars(tagger, marked.replace("|", "")) == marked


def test_an_initial_keeps_its_full_stop():
    assert sentences_in("--model", "en", stdin="John B. Watson came") == ["John B. Watson came"]


def test_italian():
    marked = "L'avv. Neri e la sig.ra Blu citano l'art. 5, cfr. Rossi, ecc.| Poi escono."
    assert with_bars(Tagger.load("it-upos"), marked.replace("|", "")) == marked


@pytest.mark.parametrize("width", [40, 60, 72, 100])
def test_wrapping_changes_no_sentence(tagger, width):
    text = " ".join(" ".join(word for word, _ in sentence) for sentence in gold_sentences())
    wrapped = textwrap.fill(text, width, break_on_hyphens=False)
    assert with_bars(tagger, wrapped).replace("\n", " ") == with_bars(tagger, text)


@pytest.mark.parametrize(("way", "counts"), [("auto", 3), ("break", 4), ("space", 2)])
def test_newlines(tagger, way, counts):
    text = "Tides\nLeeds has none.\nIt lies far\nfrom the sea."
    assert len(sentences_in("--split-sentences", "--newlines", way, stdin=text)) == counts
    record = run("--newlines", way, stdin=json.dumps({"text": text})).out
    assert len(json.loads(record)["sentences"]) == counts
    assert with_bars(tagger, text, newlines=way).count("|") == counts - 1


LINES = st.lists(
    st.sampled_from(
        [
            "",
            "Tides",
            "We saw Dr.",
            "Lee in the U.S.",
            "The end.",
            "and so on",
            "1. Go",
            '"Why?"',
            "It is",
            "<doc id='1'>",
            "</doc>",
            "[4] Now",
            "then.",
            "  ",
            "A",
        ]
    ),
    max_size=8,
)


@pytest.mark.parametrize("way", ["auto", "break", "space"])
def test_chunks_change_no_sentence(tmp_path, way):
    options = {"split_sentences": True, "newlines": way}
    worker = Worker(Model.load("en-upos"), JobOptions(**options))

    @given(LINES, st.sampled_from(["conllu", "tagged"]))
    def check(lines, output):
        path = write(tmp_path / "a.txt", "\n".join(lines))
        whole = convert(worker, path, output, **options)
        assert convert(worker, path, output, chunk_bytes=1, **options) == whole

    check()


def test_the_users_abbreviations(tmp_path):
    text, listed = "See Kpt. Brown and Gefr. Green today.", tmp_path / "mine.txt"
    words = write(tmp_path / "a.txt", text), "--split-sentences"
    assert len(sentences_in(*words)) == 3
    write(listed, "# ranks\nKpt.\ngefr\n")
    assert sentences_in(*words, "--abbreviations", listed) == [text[:-1] + " ."]
    for content, status in (("Kpt.", "tagged"), ("Kpt.", "skipped"), ("Gefr.", "tagged")):
        run(*words, "-o", tmp_path / "out", "--abbreviations", write(listed, content))
        assert stats_of(tmp_path / "out")["per_shard"][0]["status"] == status
    said = run(*words, "--abbreviations", write(listed, "Kpt.\nand so on"), status=1).err
    assert "mine.txt:2: expected one abbreviation" in said


@pytest.mark.parametrize(("written", "words"), [("zob.", ["zob."]), ("zob|.", ["zob", "."])])
def test_abbreviations_are_learned_in_either_convention(tmp_path, written, words):
    data = treebank([f"Ona mluvi {written} dnes|.", "Ona spi|."] * 3)
    tagger = train(write(tmp_path / "a.conllu", data), tmp_path / "m", kind="baseline")
    tokens = tagger.tag_text("Ona spi zob. Novak spi.")
    assert [token.text for token in tokens] == ["Ona", "spi", *words, "Novak", "spi", "."]
    assert tokens[-1].sentence == 0


LONG_SENTENCE = "When the tide had come in over the sand we left the beach, and so did they. "
PARAGRAPH = (
    "The tide came in. We left the beach. Nobody stayed behind on the cold sand that day. " * 3
)


@pytest.mark.parametrize(
    ("text", "is_prose"),
    [
        (PARAGRAPH, True),
        (textwrap.fill(LONG_SENTENCE * 5, 60), True),
        (PARAGRAPH.replace(". ", ".\n"), False),
        ("we left the beach because the tide came in\n" * 9, False),
    ],
)
def test_prose_that_is_read_by_lines_gets_one_hint(tmp_path, text, is_prose):
    paths = [write(tmp_path / name, text) for name in ("a.txt", "b.txt")]
    assert run(*paths, "-o", "-").err.count("--split-sentences") == is_prose
    assert not run(*paths, "-o", "-", "--split-sentences").err


def test_so_does_prose_without_capitals():
    assert "--split-sentences" in run(stdin="他走了。我没有回答。雨停了。").err
