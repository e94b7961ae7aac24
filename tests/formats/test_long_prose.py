"""Prose whose lines or paragraphs are longer than a chunk."""

import json
import os
import random
import re
import signal
import textwrap
from functools import partial

import pytest
from support import held, made_up_text, outputs, run, stats_of, statuses, wait_until, write

from stream_tagger._errors import InputError
from stream_tagger.formats.common.long_lines import dropped_size
from stream_tagger.formats.text import chunking
from stream_tagger.model.mapped import Model
from stream_tagger.pipeline.common.options import JobOptions
from stream_tagger.pipeline.stages.worker import Worker

LINE = made_up_text(400).replace(" .\n", ". ").replace("\n", " ")
TEXTS = {
    "one line": LINE,
    "among others": f'<doc id="a">\nA title\n\n{LINE}\nand so on.\n\n{LINE}\n</doc>\nThe end.\n',
    "wrapped": textwrap.fill(LINE, 60).replace(".\n", ". ") + "\n",
    "no spaces": "他说：“我们走吧。”天黑了，没有人回答。" * 300,
    "quotes": f'He left. " {"Not now. " * 12}" {"She stayed. " * 40}' * 30,
}


@pytest.fixture
def prose(written, monkeypatch):
    """Cuts a block as soon as it is longer than --chunk-bytes."""
    monkeypatch.setattr(chunking, "_LEAST_PATIENCE", 1)
    return partial(written, "a.txt", split_sentences=True)


def with_plain_ids(output):
    """Only the line's number is kept, once they are known to be unique."""
    pattern = r'(?:# sent_id = |<s id=")(\d+)([.\d]*)'
    ids = re.findall(pattern, output)
    assert len(set(ids)) == len(ids)
    return re.sub(pattern, r"\1", output)


@pytest.mark.parametrize("text", TEXTS)
@pytest.mark.parametrize("newlines", ["auto", "break", "space"])
def test_cuts_change_nothing_but_the_ids(prose, text, newlines):
    for format in ("conllu", "vrt", "jsonl", "csv", "tagged"):
        options = {"newlines": newlines, "paragraphs": format == "vrt"}
        whole, cut = (
            str(prose(TEXTS[text], format, chunk_bytes=size, **options)) for size in (1 << 20, 4000)
        )
        assert with_plain_ids(cut) == with_plain_ids(whole)


def test_later_parts_of_a_line_number_their_own_sentences(prose):
    output = prose("Hi.\n" + "The tide came in. " * 12 + "\nBye.\n", "conllu", chunk_bytes=100)
    ids = " ".join(re.findall(r"sent_id = (.*)", output))
    assert ids == "1 2 2.2 2.3 2.4 2.2.1 2.2.2 2.2.3 2.2.4 2.3.1 2.3.2 2.3.3 2.3.4 3"


BITS = [
    *(
        text.encode()
        for text in ("It ended. ", "so ", "Mr. ", "。", "字", '" ', "\ufeff", "é", "a-")
    ),
    *(b" ", b"\n", b"\n", b"\xff", b"x" * 50, b"The tide came in! " * 5, b"and on " * 20),
]


@pytest.mark.parametrize("limit", [150, 1 << 20])
def test_nothing_is_lost_however_the_text_arrives(monkeypatch, limit):
    monkeypatch.setattr(chunking, "_LEAST_PATIENCE", 1)
    tokeniser = Worker(Model.load("en-upos"), JobOptions()).tagging.tokeniser
    chance = random.Random(limit)

    def chunks(text, options, step, eager):
        pieces = (
            piece for at in range(0, len(text), step) for piece in (text[at : at + step], b"")
        )
        return list(filter(None, chunking.ProseChunker(options, tokeniser).chunks(pieces, eager)))

    def parts(chunks):
        return [
            (chunk.first_line, chunk.part, chunk.data[:1]) for chunk in chunks if chunk.part > 1
        ]

    for _ in range(300):
        weights = [chance.random() ** 4 for _ in BITS]
        text = b"".join(chance.choices(BITS, weights, k=chance.randrange(60)))
        size, step = chance.randint(1, 200), chance.randint(1, 40)
        options = JobOptions(chunk_bytes=size, max_line_bytes=limit, on_error="skip")
        whole = chunks(text, options, 1 << 20, eager=False)
        assert chunks(text, options, step, eager=False) == whole
        assert parts(chunks(text, options, step, eager=True)) == parts(whole)
        at = 0
        for chunk in whole:
            assert chunk.first_line == 1 + text.count(b"\n", 0, at)
            assert (chunk.part > 1) == (text[at - 1 : at] not in b"\n")
            assert max(map(len, chunk.data.split(b"\n"))) <= limit
            dropped = dropped_size(chunk.data.removesuffix(b"\n"))
            assert dropped > limit if dropped else text.startswith(chunk.data, at)
            at += dropped + chunk.data.endswith(b"\n") if dropped else len(chunk.data)
        assert at == len(text)


@pytest.mark.parametrize("unit", ["and on ", "字，", " "])
def test_a_line_without_sentence_ends_is_broken_between_tokens(prose, unit):
    records = prose(unit * 20_000 + "end", "jsonl", chunk_bytes=20_000)
    assert "".join(word for record in records for word in record["tokens"]) == (
        unit.replace(" ", "") * 20_000 + "end"
    )
    assert all(len(record["text"].encode()) <= 20_000 for record in records)


def test_the_limit_is_on_a_sentence(prose):
    short, endless = "The tide came in. " * 50, "and on " * 20
    assert prose(short, max_line_bytes=100) == prose(short)
    with pytest.raises(InputError, match="no sentence end in 100 bytes") as caught:
        prose(f"Hi.\n{short}So {endless}", max_line_bytes=100)
    assert caught.value.line == 2
    kept = prose(f"{short}T{'o' * 500} {short}", max_line_bytes=100, on_error="skip")
    assert kept == prose(short * 2)


def test_a_token_that_is_longer_than_a_chunk_stays_whole(prose):
    records = prose(f"{'x' * 5000} So it is.", "jsonl", chunk_bytes=100)
    assert [record["text"] for record in records] == ["x" * 5000, "So it is."]


def test_a_bad_byte_costs_one_sentence(tmp_path):
    good = b"The tide came in. " * 500
    path = write(tmp_path / "a.txt", b"Hi.\n%bThe caf\xe9 is shut. %b" % (good, good))
    words = path, "--split-sentences", "--max-line-bytes", "4K", "--workers", 1
    assert "a.txt:2: byte 0xe9" in run(*words, status=1).err
    done = run(*words, "--on-error", "skip", "--stats", tmp_path / "s.json")
    assert done.out.count("\n") == 1001 and "shut" not in done.out
    assert "a.txt:2: byte 0xe9" in done.err and "most of" not in done.err
    assert json.loads((tmp_path / "s.json").read_text())["repairs"]["skipped_lines"] == 1


def test_the_refusal_of_a_line_names_the_way_out(written):
    with pytest.raises(InputError, match="--split-sentences would tag it"):
        written("a.txt", LINE, max_line_bytes=1000)


def test_a_job_that_is_killed_in_a_line_resumes_there(tmp_path):
    path = write(tmp_path / "a.txt", f"{LINE * 3}HALT here. {LINE}\r\n".encode("utf-16"))
    words = path, "--split-sentences", "--max-line-bytes", "4K", "--output-format", "vrt"
    words += "--paragraphs", "--compression", "zstd", "--checkpoint-every", 0.001
    out = tmp_path / "out"
    with held("HALT", tmp_path / "hold", *words, "-o", out, "--workers", 1) as process:
        wait_until(lambda: any(out.glob("_state/*.shard")))
        os.killpg(process.pid, signal.SIGKILL)
    run(*words, "-o", out, "--workers", 1)
    run(*words, "-o", tmp_path / "fresh", "--workers", 2)
    assert statuses(out) == {"a.vrt.zst": "resumed"}
    assert outputs(out) == outputs(tmp_path / "fresh")
    assert len(stats_of(tmp_path / "fresh")["per_worker"]) > 1
