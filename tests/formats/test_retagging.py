"""Tagging a tagged file leaves none of the earlier results, and all of the user's own data."""

import json

import pytest
from support import GOLD, evaluate, gold_sentences, run, stats_of, write

TEXT = "Visitors can book a tour. They don't.\nDogs bark .\n"
RICH = "--confidence", "--nbest", 3


@pytest.mark.parametrize("format", ["conllu", "csts", "jsonl", "vertical"])
@pytest.mark.parametrize("second", [(), RICH, ("--nbest", 2), ("--confidence",)], ids=str)
def test_a_second_tagging_equals_a_first(tmp_path, format, second):
    plain = write(tmp_path / f"a.{format}", run("--output-format", format, stdin=TEXT).out)
    rich = write(tmp_path / f"b.{format}", run(plain, *RICH).out)
    assert run(rich, "--model", "en-upos", *second).out == run(plain, *second).out


def test_columns_that_pad_for_missing_paths_go_too(tmp_path):
    run("train", write(tmp_path / "a.tagged", "a/X b/Y\n"), "--kind", "hmm", "-o", tmp_path / "m")
    words = "--model", tmp_path / "m", "--input-format", "vertical"
    rich = run(
        *words, "--confidence", "--nbest", 9, stdin="<s>\na\tX\tone\n<g/>\nb\tX\t_\n</s>\n"
    ).out
    assert "\t_\t_\n" in rich
    assert run(*words, stdin=rich).out == "<s>\na\tX\tone\n<g/>\nb\tY\t_\n</s>\n"
    assert (
        run(*words, stdin=rich.replace("\n", " \n")).out.split()
        == run(*words, stdin=rich).out.split()
    )


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("conllu", "1\tNBest=\t_\tX\t_\t_\t_\t_\t_\tConfidence=high|SpaceAfter=No\n\n"),
        ("csts", '<s>\n<f>Hello<MDl src="a">hello<MDt src="a">II\n'),
        ("jsonl", '{"text":"Hello","confidence":0.9,"paths":["/a"],"lemmas":["hello"]}\n'),
    ],
)
def test_the_users_namesakes_stay(format, text):
    once = run("--input-format", format, stdin=text).out
    assert run("--input-format", format, stdin=once).out == once
    for part in ("NBest=\t", "Confidence=high|", 'src="a">II', '0.9,"paths":["/a"],"lemmas"'):
        assert (part in once) == (part in text)


def test_results_go_from_the_middle_of_misc():
    row = "1\tHello\t_\tINTJ\t_\t_\t_\t_\t_\t{}\n\n".format
    for misc in ("Confidence=0.5000|A=b|NBest=X,Y|C=d", "A=b|C=d|Confidence=1.0000"):
        assert run("--input-format", "conllu", stdin=row(misc)).out == row("A=b|C=d")


def test_an_unmarked_confidence_column_is_kept_with_a_warning():
    first = run("--output-format", "vertical", "--confidence", stdin=TEXT).out
    done = run("--input-format", "vertical", stdin=first)
    assert done.out == first and "earlier tagging's confidence" in done.err


def test_a_job_scores_json_as_eval_does(tmp_path):
    sentences = [*gold_sentences(path=GOLD), [("New York", "PROPN"), ("don't", "AUX")]]
    records = [
        {"text": " ".join(words), "tokens": words, "tags": tags}
        for words, tags in (zip(*sentence, strict=True) for sentence in sentences)
    ]
    path = write(tmp_path / "a.jsonl", "".join(json.dumps(record) + "\n" for record in records))
    run(path, tmp_path / "out", "--min-accuracy", 0.9)
    job, scored = stats_of(tmp_path / "out"), evaluate(path)
    for key in ("accuracy", "gold_tokens", "confusion", "sentence_accuracy", "unknown_accuracy"):
        assert job[key] == scored[key]
    written = list(map(json.loads, (tmp_path / "out/a.jsonl").read_text().splitlines()))
    assert (
        job["tokens"] == sum(len(record["offsets"]) for record in written) == 2 + job["gold_tokens"]
    )
