"""Mangled input and models give a result or an error. `make asan` runs many more rounds."""

import os
import random
from contextlib import suppress
from xml.etree import ElementTree

import inflected
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from model_support import MANY_TAGS, convert, random_corpus, trained
from support import FAULTS, GOLD, ROOT, wet, write
from treebanks import (
    CLITICS,
    HAN,
    THAI,
    raw_text,
    treebank,
    unspaced,
    with_prefixes,
    with_spaces_in_words,
)

from stream_tagger import StreamTaggerError, train
from stream_tagger._errors import InputError
from stream_tagger.core.words import Words
from stream_tagger.formats.common.base import WHOLE_TOKENS, Chunk
from stream_tagger.formats.parquet.chunks import Rows, packed
from stream_tagger.formats.parquet.file.loops import RowLengths, longest_value
from stream_tagger.formats.parquet.format import Parquet
from stream_tagger.formats.registry import FORMATS, INPUT_FORMATS, OUTPUT_FORMATS
from stream_tagger.model import layout
from stream_tagger.model.mapped import Model
from stream_tagger.pipeline.common.options import JobOptions
from stream_tagger.pipeline.stages.worker import ChunkSpec, Worker
from stream_tagger.training.common.options import TrainingOptions
from stream_tagger.training.crf.joint import templates as joint_templates
from stream_tagger.training.trainer import build_model

pytestmark = pytest.mark.slow
ROUNDS = int(os.environ.get("STREAM_TAGGER_FUZZ_ROUNDS", "400"))
SPLINTERS = [
    *(bytes([byte]) for byte in b"\t\n\n \0/<>#_-.1\"\\{}[&'\xff\xc2\xe2\xf0"),
    *(
        text.encode()
        for text in (
            "<s>",
            "<f>",
            "<MMl>a<MMt>",
            "<MMt>Q",
            "&amp;",
            "&#39;",
            "&#x1F600;",
            "&eacute",
            "<g/>",
            '<doc id="a">',
            "<s id=",
            "# newdoc",
            "# sent_id =",
            "# global.columns = FORM",
            "3-4",
            "SpaceAfter=No",
            "portarselo",
            "-se",
            "ﬁ",
            "´s",
            "U.S.",
            ".[4]",
            ".pdf/",
            "\n1. ",
            "1\ufe0f\u20e3",
            "della",
            "don't",
            "www.",
            "://",
            "\ufeff",
            "\u0301",
            "\u2003",
            "👍",
            "İ",
            "ß",
            "\\ud800",
            "x" * 300,
            ". A",
            "\u00ad",
            "\u200e",
            "\u202a",
            "-\n",
            "¬\n ",
            "<br />",
            '<a href="',
            '。"',
            ' " ',
            "ſ",
            "\u0e48",
            "\u202f",
            "-lhe-ei",
        )
    ),
]


def mangled(data, chance):
    start = data.find(b"\n", chance.randrange(len(data))) + 1
    data = bytearray(data[start * chance.randrange(2) :][: chance.choice([20, 200, 600])])
    for _ in range(chance.randrange(8)):
        at = chance.randint(0, len(data))
        data[at : at + chance.choice([0, 0, 1, 5])] = chance.choice(SPLINTERS)
    return bytes(data)


def mangled_table(chance):
    """Its strings are bytes, which need not be valid."""
    source = GOLD.read_bytes()

    def text():
        return None if chance.random() < 0.1 else mangled(source, chance)

    rows = [text() for _ in range(chance.randrange(5))]
    columns = {"text": pa.array(rows, pa.binary())}
    if chance.random() < 0.5:
        lists = pa.array(
            [[*row.split(b"\t"), None] if row else None for row in rows], pa.list_(pa.binary())
        )
        columns = {"tokens": lists, chance.choice(["tags", "lemmas", "other"]): lists}
    table = pa.table(columns).slice(chance.randrange(2))
    return packed(Rows(table, table.schema, None))


def test_parquet_pages():
    chance = random.Random(0)
    for _ in range(ROUNDS):
        page, count = chance.randbytes(chance.randrange(40)), chance.randrange(300)
        lengths = RowLengths(chance.randint(1, 8), 4)
        lengths.add(page, count)
        assert max([lengths.rows, *lengths.longest]) <= count and longest_value(page) <= len(page)


# These are parsed, or their records found, before a worker has them.
WHOLE_FILES = {
    "a.csv": b'Notes;;\nid;text;n\n1;"We don\'t,\n""della"" casa.";2\n;;\n2;It left;=3\n',
    "a.tsv": b'id\ttext\n1\t"We left,\nand ""so"" on."\n2\tIt rained all day.\n',
    "a.wet": wet(["We don't.\nDella casa!", "It left"], info=False),
    "a.xml": b'<!DOCTYPE a [<!ENTITY e "<b>x</b>">]><a><header><t n="1">T</t></header><p>We <q>don'
    b"'t. &e;<note>So.</note> Della</q> ca<lb break='no'/>sa!</p>\n<s id='a'>It left</s></a>",
    "webanno.tsv": (FAULTS / "webanno.tsv").read_bytes(),
}


@pytest.mark.parametrize("name", WHOLE_FILES)
def test_whole_files(name, tmp_path):
    chance, model, written = random.Random(name), Model.load("it"), 0
    settings = [
        {},
        {"on_error": "skip", "whole_tokens": True, "paragraphs": True, "nbest": 2},
        {"on_error": "replace", "join_hyphens": True},
    ]
    workers = [Worker(model, JobOptions(**options)) for options in settings]

    def result(at, output, size):
        try:
            options = {**settings[at], "chunk_bytes": size}
            return convert(workers[at], tmp_path / name, output, **options)
        except InputError:
            return None

    for _ in range(ROUNDS):
        data = bytearray(WHOLE_FILES[name])
        for _ in range(chance.randrange(4)):
            at, splinter = chance.randint(0, len(data)), chance.choice([b"", *SPLINTERS])
            data[at : at + chance.choice([0, 1, len(splinter), 5])] = splinter
        write(tmp_path / name, bytes(data))
        at = chance.randrange(len(settings))
        output = "vrt" if at == 1 else chance.choice([None, "conllu", "jsonl", "csv", "vrt"])
        whole = result(at, output, 1 << 20)
        assert result(at, output, 1) == whole, data
        if whole and output == "vrt":
            ElementTree.fromstring(b"<all>%b</all>" % whole)
        written += bool(whole and whole.decode())
    assert written > ROUNDS / 5


@pytest.mark.parametrize("format", sorted(set(INPUT_FORMATS) - {"csv", "wet", "xml"}))
def test_scanners(format, tmp_path):
    chance, english = random.Random(format), Model.load("en-upos")
    layered = Model.load("en")
    seed = convert(
        Worker(layered, JobOptions()), GOLD, format if format in OUTPUT_FORMATS else "tagged"
    )
    headers = [None]
    if format == "conllu":
        headers += [("FORM", "UPOS"), ("MISC", "ID", "FORM", "X", "UPOS", "FEATS")]
    if format == "jsonl":
        seed = b'{"text": "We don\'t. Della casa!"}\n{"text": ["a", ""]}\n' * 3 + seed
    lexicon = tmp_path / "lexicon"
    lexicon.write_text("the\tthe\tDET\tthy\tNEW\n")
    settings = [
        (english, JobOptions()),
        (
            Model.load("it-upos"),
            JobOptions(on_error="replace", split_sentences=True, confidence=True),
        ),
        (
            english,
            JobOptions(on_error="skip", nbest=2, lexicon=str(lexicon), word_column=2, tag_column=1),
        ),
        (layered, JobOptions(on_error="skip", no_multiword_ranges=True, list_items="paragraphs")),
        (english, JobOptions(on_error="skip", split_sentences=True, newlines="space")),
        (layered, JobOptions(on_error="replace", nbest=2, confidence=True, lexicon=str(lexicon))),
        (layered, JobOptions(on_error="skip", fields="lemma,feats", tag_column=3, lemma_column=2)),
    ]
    whole = JobOptions(on_error="skip", whole_tokens=True, nbest=2, confidence=True)
    if FORMATS[format].has_records:
        for more in ({}, {"nbest": 2, "confidence": True}):
            routed = JobOptions(models=("en-upos,it",), on_error="replace", **more)
            settings.append((routed.load_model(), routed))
    written = 0
    for turn in range(ROUNDS):
        if turn % 100 == 0:  # new buffers are small, so an overrun soon leaves them
            workers = [Worker(*setting) for setting in settings]
            of_whole_tokens = Worker(layered, whole)
        output = chance.choice(list(OUTPUT_FORMATS))
        data = mangled_table(chance) if format == "parquet" else mangled(seed, chance)
        spec = ChunkSpec(format, "utf-8", output, header=chance.choice(headers))
        with suppress(InputError):
            more = [of_whole_tokens] * 3 * (WHOLE_TOKENS in FORMATS[output].fields)
            result = chance.choice(workers + more).process(Chunk(data, 1), spec)
            if output == "vrt":
                _, heading, ending = result.document_seam
                ElementTree.fromstring(b"<all>%b</all>" % (result.frame + heading + ending))
            elif output == "parquet":
                joiner = Parquet().joiner(JobOptions())
                file = b"".join([joiner.add(result.frame), *joiner.held_back(), joiner.close()])
                pq.ParquetFile(pa.BufferReader(file)).read().validate(full=True)
            elif output != "msgpack":
                result.frame.decode()
            written += bool(result.tokens)
    assert written > ROUNDS / 20


# A treebank that needs every pass of the tokeniser, and a spelling of its own.
EVERY_PASS = [
    *unspaced(HAN, 40, 0),
    *unspaced(THAI, 40, 0, end=""),
    *with_spaces_in_words(40, 0),
    *with_prefixes(40, 0),
    *CLITICS,
    "Işık ışık İki iki Σοφίας σοφίας far-se-á=fará+se dar-se-á=dará+se darei|;",
]


# As format 4 stores them; the releases' small models have none.
LEGACY_CLITICS = {
    "clitics": b"lo\nse\tlo\n-se",
    **Words([b"cantar", b"dam", b"-ndo"]).sections("hosts"),
    "hosts.short": b"The dam",
    "hosts.clitics": (3).to_bytes(8, "little") * 3,
}


def model_with_every_pass(folder, **options):
    data = write(folder / "a.conllu", treebank(EVERY_PASS))
    model = Model(memoryview(build_model([str(data)], TrainingOptions(**options))), "passes")
    assert {"segments.cells", "joins.cells", "readings.cells"} <= model.sections.keys()
    return model


def test_the_passes_of_a_new_model(tmp_path):
    chance, model = random.Random(0), model_with_every_pass(tmp_path, column="all", epochs=1)
    seed = "\n".join(map(raw_text, chance.sample(EVERY_PASS, len(EVERY_PASS)))).encode()
    settings = [
        JobOptions(on_error="replace", split_sentences=is_prose, join_hyphens=joins)
        for is_prose in (False, True)
        for joins in (False, True)
    ]
    tokens = 0
    for turn in range(5 * ROUNDS):
        if turn % 100 == 0:
            workers = [Worker(model, options) for options in settings]
        spec = ChunkSpec("text", "utf-8", chance.choice(["conllu", "jsonl", "tagged", "vrt"]))
        result = chance.choice(workers).process(Chunk(mangled(seed, chance), 1), spec)
        result.frame.decode()
        tokens += result.tokens
    assert tokens > 20 * ROUNDS


def model_with_every_lemma_table(folder):
    """With a dictionary, a choice by neighbours, twins and clusters; then adapted."""
    rows = inflected.sentences(100)
    for number, stem in enumerate(inflected.stems(30)):
        lemma, following = (("on", "vu"), ("ten", "na"))[number % 2]
        rows.append([["ku", lemma, "PRON", "P", "_"], [following, following, "ADP", "R", "_"]])
        rows += [[[stem, stem, "NUM", "C", f"Case={case}"]] for case in ("Nom", "Acc")]
    data, text = write(folder / "a.conllu", inflected.conllu(rows)), folder / "a.txt"
    write(text, "".join(" ".join(row[0] for row in sentence) + "\n" for sentence in rows * 3))
    first = write(folder / "a.tsv", "nebadevilu\tbadevat\tVERB\ndogulom\tDogula\n")
    train(data, folder / "base", column="all", epochs=1, dictionary=first, untagged=text)
    more = write(folder / "b.conllu", inflected.conllu(inflected.sentences(5, seed=1)))
    second = str(write(folder / "b.tsv", "ferry\tfer\tNOUN\n"))
    options = TrainingOptions(base=str(folder / "base"), epochs=1, dictionary=(second,))
    model = Model(memoryview(build_model([str(more)], options)), "adapted")
    assert {"dictionary.added", "choices", "twins", "lemma_classes"} <= model.sections.keys()
    return model


@pytest.mark.parametrize(
    "kind",
    [
        "crf",
        "memm",
        "hmm",
        "sparse",
        "joint",
        "layered",
        "legacy",
        "passes",
        "adapted",
        "corrected",
    ],
)
def test_the_model_loader(kind, tmp_path, monkeypatch):
    """The checksum is made anew, so that only the checks on sizes and indices stand in the way."""
    chance, outcomes = random.Random(kind), []
    if kind == "sparse":
        model = Model.load(ROOT / "tests/release-1/sparse.model")
    elif kind == "joint":
        monkeypatch.setattr(joint_templates, "_MANY_TOKENS", 0)  # so that it has combinations
        model = trained(tmp_path, random_corpus(0, MANY_TAGS), epochs=1)
    elif kind == "layered":
        data = write(tmp_path / "a.conllu", inflected.conllu(inflected.sentences(100)))
        options = TrainingOptions(column="all", epochs=1)
        model = Model(memoryview(build_model([str(data)], options)), kind)
    elif kind == "adapted":
        model = model_with_every_lemma_table(tmp_path)
    elif kind == "corrected":
        options = TrainingOptions(base=str(ROOT / "tests/release-2/untagged.model"), epochs=1)
        model = Model(memoryview(build_model([str(GOLD)], options)), kind)
    elif kind == "legacy":
        header, sections = layout.decode(Model.load(ROOT / "tests/release-2/layers.model").data)
        model = Model(memoryview(layout.encode(header, {**sections, **LEGACY_CLITICS})), kind)
    elif kind == "passes":
        model = model_with_every_pass(tmp_path, kind="baseline")
    else:
        extra = {"direction": "both", "unknown": "affix"} if kind == "hmm" else {"epochs": 1}
        model = Model(
            memoryview(build_model([str(GOLD)], TrainingOptions(kind=kind, **extra))), kind
        )
    words = "The ab zork's don't Cab 12 é.\nferry\nKu nebadevilu dogulom . Cantarlo dá-se Damlo\n"
    text = Chunk((words + " ".join(map(raw_text, EVERY_PASS[::20]))).encode(), 1)
    for _ in range(ROUNDS):
        header, sections = layout.decode(model.data)
        name = chance.choice(sorted(sections))
        data = sections[name] = bytearray(sections[name])
        if chance.random() < 0.2:
            part = chance.choice(
                [header, *(header[key] for key in ("scorer", "guesser") if key in header)]
            )
            part[chance.choice(sorted(part))] = chance.choice(
                [0, -1, 1, 70, 1 << 31, 1 << 40, "", [], [-1] * 5, None]
            )
        elif chance.random() < 0.2:
            del data[chance.randint(0, len(data)) // 4 * 4 :]
        for _ in range(chance.choice([1, 1, 30]) if data else 0):
            data[chance.randrange(len(data))] = chance.choice(
                [0, 1, 9, 127, 255, chance.randrange(256)]
            )
        outcomes.append("refused")
        with suppress(StreamTaggerError):
            broken = Model(memoryview(layout.encode(header, sections)), "fuzzed")
            for options in (JobOptions(split_sentences=True), JobOptions(nbest=2, confidence=True)):
                Worker(broken, options).process(text, ChunkSpec("text", "utf-8", "msgpack"))
            outcomes[-1] = "ran"
    assert set(outcomes) == {"refused", "ran"}
