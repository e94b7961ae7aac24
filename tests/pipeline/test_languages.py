"""A corpus in several languages: --models, --language-field, and the warning without them."""

import json
import os
import random
import shutil
import signal
from itertools import cycle, islice
from subprocess import PIPE

import msgpack
import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from languages import SENTENCES, documents, jsonl
from support import ROOT, held, outputs, run, start, stats_of, statuses, wait_until, write

from stream_tagger import Tagger, tag_files

FOUR = "--models", "en,cs,it,pt"
LISTS = "tokens", "tags", "xpos", "feats", "lemmas", "offsets", "sentences"


def tagged(records, *words, **options):
    return list(map(json.loads, run(*words, stdin=jsonl(records), **options).out.splitlines()))


def models_of(records, *words):
    return [record["model"] for record in tagged(records, *words)]


@pytest.mark.parametrize("words", [(), ("--confidence",), ("--nbest", 3, "--fields", "upos,lemma")])
def test_each_record_is_tagged_as_its_own_model_alone_would(words):
    records = documents(60, ["en", "cs", "it", "pt", "de", "zh"])
    for record in records[::7]:
        record["text"] = record["text"].split()
    found = tagged(records, *FOUR, *words, "--chunk-bytes", "2K")
    assert [record["id"] for record in found] == list(range(60))
    for language in ("en", "cs", "it", "pt"):
        own = [record for record in records if record["lang"] == language]
        for alone in tagged(own, "--model", language, *words):
            if language == "pt" and "--fields" not in words:
                alone["xpos"] = ["_"] * len(alone["tokens"])
            assert found[alone["id"]] == {**alone, "model": language}
    for record in (record for record in found if record["lang"] in ("de", "zh")):
        assert record["model"] is None
        if isinstance(record["text"], str):
            assert not any(record.get(name) for name in LISTS) and record["offsets"] == []
        else:  # ready-made tokens may be the only copy of the text
            assert record["tokens"] == record["text"] and set(record["tags"]) == {"_"}


def test_the_field_decides_and_the_words_do_where_it_says_nothing():
    said = ["it", "ita", "it-CH", "ita_Latn", ["it", "en"], "cs", "fr", "fra", None, "", "und"]
    records = [{"text": SENTENCES["en"][0], "meta": {"lang": value}} for value in said]
    records += [{"text": SENTENCES["cs"][0]}, {"text": None}]
    done = run(*FOUR, "--language-field", "meta.lang", stdin=jsonl(records))
    found = [json.loads(line)["model"] for line in done.out.splitlines()]
    assert found == [*["it"] * 5, "cs", None, None, "en", "en", "en", "cs", None]
    assert '4 of 13 documents are without a language in "meta.lang"' in done.err
    assert "2 of 13 documents are for none of the models" in done.err and "1 fra" in done.err


def test_records_that_the_field_mislabels_are_counted_and_warned_of(tmp_path):
    records = documents(30, ["en", "it", "cs"])
    for record in records[:9]:
        record["lang"] = "en"
    source = write(tmp_path / "a.jsonl", jsonl(records))
    said = run(source, tmp_path / "out", *FOUR, "--language-field", "lang").err
    assert '6 of 30 documents are plainly in another language than "lang" says' in said
    assert stats_of(tmp_path / "out")["foreign_documents"] == 6


def test_the_order_of_the_models_makes_no_difference(tmp_path):
    source = write(tmp_path / "a.jsonl", jsonl(documents(6, ["en", "pt"])))
    for models in ("pt,en", "en,pt"):
        run(source, tmp_path / "out", "--models", models)
    assert statuses(tmp_path / "out") == {"a.jsonl": "skipped"}


def test_models_may_be_named_for_varieties():
    records = [{"text": "a", "l": value} for value in ("pt-BR", "por_PT", "pt", "nno", "nob_Latn")]
    words = "--models", "pt-PT=pt,pt-BR=pt,no=en-upos,nn=en-upos", "--language-field", "l"
    assert models_of(records, *words) == ["pt-BR", "pt-PT", "pt-PT", "nn", "no"]


@pytest.mark.parametrize("field", [(), ("--language-field", "meta.lang")])
@pytest.mark.parametrize("as_tokens", [False, True])
def test_parquet_gets_what_json_does(tmp_path, field, as_tokens):
    records = [
        {
            "text": each["text"].split() if as_tokens else each["text"],
            "meta": {"lang": each["lang"]},
        }
        for each in documents(30, ["en", "de", "it"])
    ]
    records.append({"text": None, "meta": None})
    pq.write_table(pa.Table.from_pylist(records), tmp_path / "a.parquet", row_group_size=7)
    run("a.parquet", "out", *FOUR, *field, "--chunk-bytes", "1K", cwd=tmp_path)
    table, expected = pq.read_table(tmp_path / "out/a.parquet"), tagged(records, *FOUR, *field)
    for name in ("model", "tokens", "tags", "lemmas"):
        assert table[name].to_pylist() == [record[name] for record in expected]
    assert set(table["model"].to_pylist()) == {"en", "it", None}


def test_a_parquet_files_schema_does_not_depend_on_its_languages(tmp_path):
    for language in ("pt", "cs", "de"):
        write(tmp_path / f"in/{language}.jsonl", jsonl(documents(3, [language])))
    said = run("in", "out", *FOUR, "--output-format", "parquet", cwd=tmp_path).err
    first, *others = map(pq.read_schema, (tmp_path / "out").glob("*.parquet"))
    assert others == [first, first] and first.field("model").type == pa.string()
    assert "again" not in said


@pytest.mark.parametrize("field", [(), ("--language-field", "lang"), ("--language-field", 2)])
def test_a_table(tmp_path, field):
    rows = [f"{at}\t{name}\t{SENTENCES[name][0]}" for at, name in enumerate(["it", "zh", "en"])]
    table = write(tmp_path / "a.tsv", "\n".join(["id\tlang\ttext", *rows, ""]))
    heading, *found = run(table, *FOUR, *field).out.splitlines()
    alone = [run("--model", name, stdin=SENTENCES[name][0]).out.strip() for name in ("it", "en")]
    assert heading == "id\tlang\ttext\tmodel\ttagged"
    assert found == [f"{rows[0]}\tit\t{alone[0]}", f"{rows[1]}\t\t", f"{rows[2]}\ten\t{alone[1]}"]


def test_the_other_outputs_name_the_model_too():
    text = jsonl({"id": name, "text": SENTENCES[name][0]} for name in ("it", "zh", "en"))

    def output(format):
        return run(*FOUR, "--output-format", format, stdin=text)

    comments = [
        line for line in output("conllu").out.splitlines() if line.startswith(("# n", "# m"))
    ]
    assert comments == ["# newdoc id = it", "# model = it", "# newdoc id = en", "# model = en"]
    starts = [line for line in output("vrt").out.splitlines() if line.startswith("<text")]
    assert starts == [
        f'<text id="{a}" model="{b}">' for a, b in (("it", "it"), ("zh", ""), ("en", "en"))
    ]
    unpacker = msgpack.Unpacker()
    unpacker.feed(output("msgpack").stdout)
    assert [record["model"] for record in unpacker] == ["it", None, "en"]


def test_a_records_own_model_field_is_never_lost(tmp_path):
    records = [{"text": SENTENCES["it"][0], "model": "mine"}]
    once = tagged(records, "--model", "it")
    for given in (records, once):
        assert "--field-prefix" in run(*FOUR, stdin=jsonl(given), status=1).err
    assert tagged(once, "--model", "en")[0]["model"] == "mine"
    [both] = tagged(records, *FOUR, "--field-prefix", "pos_")
    assert (both["model"], both["pos_model"]) == ("mine", "it")
    table = write(tmp_path / "a.tsv", f"model\ttext\nmine\t{SENTENCES['it'][0]}\n")
    assert "--field-prefix" in run(table, *FOUR, status=1).err
    assert run(table, *FOUR, "--field-prefix", "pos_").out.startswith("model\ttext\tpos_model\t")


@pytest.mark.parametrize("suffix", ["jsonl", "parquet"])
def test_an_output_can_be_tagged_again(tmp_path, suffix):
    source = write(tmp_path / "a.jsonl", jsonl(documents(9, ["it", "de", "en"])))
    first, second, third = (tmp_path / f"{number}.{suffix}" for number in range(3))
    run(source, *FOUR, "--output-file", first)
    run(first, *FOUR, "--output-file", second)
    once, twice = (_records_in(path) for path in (first, second))
    assert once == twice and list(once[0]) == list(twice[0])
    run(first, "--model", "en", "--output-file", third)
    assert "model" in once[0] and "model" not in _records_in(third)[0]


def _records_in(path):
    if path.suffix == ".parquet":
        return pq.read_table(path).to_pylist()
    return list(map(json.loads, path.read_text().splitlines()))


def test_a_skipped_line_shifts_no_records_model():
    lines = jsonl(documents(4, ["it", "en"])).splitlines(keepends=True)
    done = run(*FOUR, "--on-error", "skip", stdin="".join([lines[0], '{"text": 1}\n', *lines[1:]]))
    found = list(map(json.loads, done.out.splitlines()))
    assert len(found) == 4 and all(record["model"] == record["lang"] for record in found)


@pytest.mark.parametrize(
    ("words", "cause", "status"),
    [
        (("a.jsonl", "--language-field", "lang"), "name those", 2),
        (("a.jsonl", "--models", "en,,it"), "commas between", 2),
        (("a.jsonl", "--models", "en,it", "--model", "cs"), "give one of them", 2),
        (("a.jsonl", "--models", "en,en-upos"), "both for en", 2),
        (("a.jsonl", "--models", "en-xpos,it"), "xpos and upos", 2),
        (("a.jsonl", "--models", "en,de"), "stream-tag install de", 1),
        (("a.jsonl", "--models", "en,it", "--lexicon", "a.txt"), "one language", 2),
        (("a.jsonl", "--models", "crf.model", "--language-field", "lang"), "de=crf.model", 2),
        (("a.jsonl", *FOUR, "--output-format", "vertical"), "no room for --models", 2),
        (("a.txt", *FOUR), "a.txt: --models takes records", 2),
        (("-", *FOUR), "--models takes records", 1),
        (("a.jsonl", *FOUR, "--language-field", "id"), 'a.jsonl:1: field "id" names no', 1),
        (("a.tsv", *FOUR, "--language-field", "l"), 'a.tsv:1: no column is headed "l"', 1),
        (("a.tsv", *FOUR, "--language-field", 3), "a.tsv:1: there is no column 3", 1),
        (("a.jsonl", "--model", "en,it"), "give --models", 1),
        (("a.parquet", *FOUR, "--language-field", "l"), 'a.parquet: no column "l"', 1),
    ],
)
def test_refusals(tmp_path, words, cause, status):
    text = SENTENCES["en"][0]
    write(tmp_path / "a.jsonl", jsonl([{"id": 1, "text": text}]))
    write(tmp_path / "a.txt", text)
    write(tmp_path / "a.tsv", f"id\ttext\n1\t{text}\n")
    pq.write_table(pa.table({"text": [text]}), tmp_path / "a.parquet")
    shutil.copy(ROOT / "tests/release-1/crf.model", tmp_path)
    assert cause in run(*words, cwd=tmp_path, stdin=text, status=status).err


def test_a_layer_that_one_model_lacks_is_blank_and_said_to_be():
    records = documents(2, ["it", "en"])
    done = run("--models", "en-upos,it", "--fields", "upos,lemma", stdin=jsonl(records))
    lemmas = {each["model"]: set(each["lemmas"]) for each in map(json.loads, done.out.splitlines())}
    assert lemmas["en-upos"] == {"_"} != lemmas["it"] and "en-upos has no lemma" in done.err


@pytest.mark.parametrize("model", sorted(ROOT.glob("tests/release-?/*.model")), ids=str)
def test_a_model_of_an_earlier_release_knows_its_language(model):
    own = Tagger.load(model)._model
    text = b" ".join(own.word_list().words[:60]).decode()
    records = [{"text": text}, {"text": SENTENCES["zh"][0]}]
    assert models_of(records, "--models", f"old={model}") == ["old", None]


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    root = tmp_path_factory.mktemp("languages")
    for number, count in enumerate((1500, 500, 5)):
        records = documents(count, ["en", "it", "de", "cs"], number)
        records[count // 2]["note"] = f"HALT{number}"
        write(root / f"in/{number}.jsonl.zst", jsonl(records))
    words = root / "in", "--models", "en,it,cs", "--chunk-bytes", "16K"
    run(*words, "-o", root / "out", "--workers", 1)
    return words, root / "out"


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_the_workers_make_no_difference(job, tmp_path, method):
    words, reference = job
    run(*words, "-o", tmp_path, "--workers", 3, "--start-method", method)
    assert outputs(tmp_path) == outputs(reference)
    assert stats_of(tmp_path)["counts"] == stats_of(reference)["counts"]


def test_a_killed_job_resumes(job, tmp_path):
    (words, reference), out = job, tmp_path / "out"
    more = "-o", out, "--workers", 1, "--checkpoint-every", 0
    with held("HALT0", tmp_path / "hold", *words, *more) as process:
        wait_until(lambda: list(out.glob("_state/*.shard")))
        process.send_signal(signal.SIGTERM)
    run(*words, *more)
    assert "resumed" in statuses(out).values() and outputs(out) == outputs(reference)
    assert stats_of(out)["languages"] == stats_of(reference)["languages"]


def test_an_arrays_tasks_merge(job, tmp_path):
    words, reference = job
    for task in range(2):
        run(*words, "-o", tmp_path, "--task-index", task, "--task-count", 2)
    run("merge", tmp_path)
    for key in ("models", "languages", "untagged_documents"):
        assert stats_of(tmp_path)[key] == stats_of(reference)[key]


def test_replacing_one_of_the_models_redoes_the_shards(tmp_path):
    source = write(tmp_path / "a.jsonl", jsonl(documents(6, ["en", "it"])))
    model, out = tmp_path / "my.model", tmp_path / "out"

    def status(original, *words):
        os.replace(shutil.copy(ROOT / f"models/{original}.model", tmp_path / "new"), model)
        run(source, out, "--models", f"en,it={model}", *words)
        return statuses(out)["a.jsonl"]

    found = [status("it"), status("it"), status("it-upos")]
    found.append(status("it-upos", "--language-field", "lang"))
    assert found == ["tagged", "skipped", "tagged", "tagged"]
    assert "is an input" in run(source, "--models", f"it={model}", "--stats", model, status=2).err


def test_a_model_that_is_replaced_during_a_job_is_not_used(tmp_path):
    records = [*documents(9, ["en"]), {"text": "HALT"}, *documents(9, ["it"])]
    source, model = write(tmp_path / "a.jsonl", jsonl(records)), tmp_path / "my.model"
    shutil.copy(ROOT / "models/it.model", model)
    words = source, tmp_path / "out", "--models", f"en,it={model}", "--chunk-bytes", "1K"
    with held("HALT", tmp_path / "hold", *words, "--workers", 1, "--on-error", "skip") as process:
        os.replace(shutil.copy(ROOT / "models/it-upos.model", tmp_path / "new"), model)
    assert process.returncode == 1 and "replaced while it was in use" in process.said
    assert not outputs(tmp_path / "out")


@pytest.mark.system
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_worker_maps_a_model_only_when_it_needs_it(method):
    words = *FOUR, "--workers", 2, "--chunk-bytes", 100, "--start-method", method
    with start(*words, stdin=PIPE, stdout=PIPE) as process:

        def mapped_after(language):
            process.stdin.write(jsonl(documents(1, [language])).encode())
            process.stdin.flush()
            assert json.loads(process.stdout.readline())["model"] == language
            family = [psutil.Process(process.pid), *psutil.Process(process.pid).children()]
            paths = (found.path for member in family for found in member.memory_maps())
            return {os.path.basename(path) for path in paths if path.endswith(".model")}

        assert mapped_after("it") == {"it.model"}
        assert mapped_after("cs") == {"it.model", "cs.model"}
        assert psutil.Process(process.pid).children()
        process.stdin.close()


def test_python_and_job_files_take_the_models_as_they_like(tmp_path):
    source = write(tmp_path / "a.jsonl", jsonl(documents(6, ["en", "it"])))
    italian = ROOT / "models/it.model"
    ways = "en,it", ["en", Tagger.load("it")], {"en": Tagger.load("en"), "it": italian}
    for number, models in enumerate(ways):
        stats = tag_files(source, tmp_path / "out", models=models, language_field="lang")
        assert stats["per_shard"][0]["status"] == ("skipped" if number else "tagged")
    keys = 'inputs = ["a.jsonl"]\noutput = "out"\nmodels = ["en", "it"]\nlanguage-field = "lang"'
    assert "1 skipped" in run("run", write(tmp_path / "job.toml", keys)).err


def test_each_languages_statistics_are_those_of_its_documents_alone(tmp_path):
    records = documents(40, ["en", "it", "de"])
    for record in tagged(records[:12], "--model", "en"):  # which makes gold of the wrong kind
        records[record["id"]] = record
    records[20] = {"id": 20, "lang": "it", "tokens": ["la", "casa"], "tags": ["DET", "NEW"]}
    words = "--stats", tmp_path / "stats.json"
    tagged(records, *FOUR, "--language-field", "lang", *words)
    stats = json.loads(words[1].read_text())
    assert list(stats["models"]) == ["cs", "en", "it", "pt"]
    assert list(stats["languages"]) == ["en", "it"]
    for language, own in stats["languages"].items():
        tagged([each for each in records if each["lang"] == language], "--model", language, *words)
        alone = json.loads(words[1].read_text())
        assert own == {key: alone[key] for key in own} and own["layers"]
    assert stats["tokens"] == sum(own["tokens"] for own in stats["languages"].values())
    german = sum(record["lang"] == "de" for record in records)
    assert (stats["documents"], stats["untagged_documents"]) == (40, german)
    assert stats["untagged_languages"] == {"de": german}


def mislabelled(count, language, truly):
    return [{**record, "lang": language} for record in documents(count, [truly])]


def test_a_large_language_does_not_hide_a_small_one_from_a_gate(tmp_path):
    write(tmp_path / "in/good.jsonl", jsonl(documents(300, ["en"])))
    write(tmp_path / "in/bad.jsonl", jsonl(mislabelled(10, "it", "de")))
    write(tmp_path / "in/stray.jsonl", jsonl([{"text": "O zorpo", "lang": "pt"}]))
    words = "in", "out", *FOUR, "--language-field", "lang", "--max-unknown-rate", 0.3
    said = run(*words, "--min-tokens", 5000, cwd=tmp_path, status=3).err
    stats = stats_of(tmp_path / "out")
    [failed] = [verdict for verdict in stats["gates"] if not verdict["passed"]]
    assert (failed["language"], failed["shards"]) == ("it", ["in/bad.jsonl"])
    assert stats["unknown_rate"] < 0.1 and "0.3 failed for it" in said
    assert "failed for it" in run("merge", "out", cwd=tmp_path, status=3).err
    assert "no gold tags" in run(*words[:4], "--min-accuracy", 0.5, cwd=tmp_path, status=3).err


def test_tags_shift_within_a_language_and_not_with_the_mixture(tmp_path):
    def night(records, status=0):
        write(tmp_path / "a.jsonl", jsonl(records))
        words = *FOUR, "--language-field", "lang", "--max-tag-shift", 0.03
        return run("a.jsonl", "out", *words, cwd=tmp_path, status=status).err

    night(documents(300, ["en"]) + documents(100, ["it"]))
    night(documents(300, ["cs"]))
    assert "failed for it" in night(documents(300, ["en"]) + mislabelled(50, "it", "de"), 3)


def test_the_report_is_by_language(job, tmp_path):
    run("report", job[1], "--compare", job[1], "-o", tmp_path / "report.html")
    page, stats = (tmp_path / "report.html").read_text(), stats_of(job[1])
    top, *parts = page.split("<h2>Language: ")
    assert f"{stats['untagged_documents']:,} of the documents fit no model" in top
    for part, (language, own) in zip(parts, stats["languages"].items(), strict=True):
        assert part.startswith(language) and f"{own['tag_counts']['NOUN']:,}" in part
        assert f"{own['tokens']:,}" in top and "Tags that moved most" in part


@pytest.mark.parametrize("suffix", ["jsonl", "parquet", "tsv"])
def test_with_one_model_foreign_documents_are_counted_and_warned_of_once(tmp_path, suffix):
    languages = list(islice(cycle(["cs", "it", "pt", "zh"]), 30)) + ["en"] * 70
    random.Random(0).shuffle(languages)
    texts = [documents(1, [name], seed)[0]["text"] for seed, name in enumerate(languages)]
    for shard in (tmp_path / f"in/{name}.{suffix}" for name in "ab"):
        write(shard, jsonl({"text": text} for text in texts))
        if suffix == "tsv":
            write(shard, "id\ttext\n" + "".join(f"1\t{text}\n" for text in texts))
        elif suffix == "parquet":
            pq.write_table(pa.table({"text": texts}), shard)
    for _ in range(2):  # the second run skips them
        said = run("in", "out", "--model", "en", cwd=tmp_path).err
        assert said.count("warning") == said.count("--models") == 1
        assert (
            "60 of 200 documents" in said and stats_of(tmp_path / "out")["foreign_documents"] == 60
        )


def test_names_numbers_and_addresses_are_no_other_language():
    texts = [
        "Zbigniew Kowalczyk, Siobhan Ng and Xochitl Quispe met Oluwaseun Adeyemi in Ouagadougou.",
        "See https://example.org/pozri/tento/odkaz/nie/je/po/anglicky/ani/trochu for the rest.",
        "12 + 7.5 = 19.5 !!",
        "Ciao!",
        SENTENCES["en"][0].upper(),
    ]
    done = run(
        "--model", "en", stdin=jsonl({"text": text} for text in texts * 9 + SENTENCES["en"] * 9)
    )
    assert "documents" not in done.err
