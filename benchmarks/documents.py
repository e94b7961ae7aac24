"""The same documents in each format that holds them, and through spaCy with and without us."""

import csv
import gzip
import io
import re
import time
from pathlib import Path
from statistics import median
from xml.sax.saxutils import escape

import zstandard

from .measure import cost_of, job, print_table, tokens_in, with_range
from .workload import Workload, as_json

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_TENTH_WORD = re.compile(r"((?:\S+ ){9})(\w+)(?= )")
_JSON = "JSON Lines"


def _as_csv(documents: list[bytes]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([("id", "text"), *enumerate(map(bytes.decode, documents))])
    return zstandard.compress(text.getvalue().encode())


def _wet_records(documents: list[bytes]) -> list[bytes]:
    return [
        b"WARC/1.0\r\nWARC-Type: conversion\r\nWARC-Target-URI: https://example.org/%d\r\n"
        b"WARC-Date: 2024-02-21T01:02:03Z\r\nWARC-Record-ID: <urn:uuid:%036d>\r\n"
        b"WARC-Refers-To: <urn:uuid:%036d>\r\nWARC-Block-Digest: sha1:%032d\r\n"
        b"WARC-Identified-Content-Language: eng\r\nContent-Type: text/plain\r\n"
        b"Content-Length: %d\r\n\r\n%b\r\n\r\n" % (*[number] * 4, len(text), text)
        for number, text in enumerate(documents)
    ]


def _as_wet(documents: list[bytes]) -> bytes:
    return zstandard.compress(b"".join(_wet_records(documents)))


def _as_crawled_wet(documents: list[bytes]) -> bytes:
    return b"".join(map(gzip.compress, _wet_records(documents)))


def _as_gzipped_json(documents: list[bytes]) -> bytes:
    return gzip.compress(zstandard.decompress(as_json(documents)), 6)


def _as_xml(documents: list[bytes], has_inline: bool = False) -> bytes:
    parts = ['<?xml version="1.0"?>\n<corpus>\n']
    for number, document in enumerate(documents):
        text = escape(_NOT_XML.sub(" ", document.decode()))
        text = _TENTH_WORD.sub(r"\1<hi>\2</hi>", text) if has_inline else text
        lines = "".join(f"<p>{line}</p>\n" for line in text.splitlines())
        parts.append(f'<text id="{number}">\n{lines}</text>\n')
    return zstandard.compress("".join([*parts, "</corpus>\n"]).encode())


_INPUTS = {  # each with the one that it is compared with
    _JSON: (".jsonl.zst", as_json, _JSON),
    "CSV": (".csv.zst", _as_csv, _JSON),
    "WET": (".wet.zst", _as_wet, _JSON),
    "XML, a `<p>` for each line": (".xml.zst", _as_xml, _JSON),
    "XML, also a `<hi>` in every ten words": (".xml.zst", lambda some: _as_xml(some, True), _JSON),
    "JSON Lines in gzip": (".jsonl.gz", _as_gzipped_json, "JSON Lines in gzip"),
    "WET in gzip, a member for each record": (".wet.gz", _as_crawled_wet, "JSON Lines in gzip"),
}


def _print_formats(scratch: Path, workload: Workload, tokens: int, rounds: int) -> None:
    folders = {
        name: workload.write(scratch / str(at), tokens, 1, suffix, render)
        for at, (name, (suffix, render, _)) in enumerate(_INPUTS.items())
    }
    rates: dict[str, list[float]] = {name: [] for name in _INPUTS}
    peaks, out = {}, scratch / "out"
    for _ in range(rounds):
        for name, folder in folders.items():
            seconds, peaks[name] = cost_of(job(out, folder))
            rates[name].append(tokens_in(out) / seconds)

    def row(name: str) -> list[str]:
        pairs = zip(rates[name], rates[_INPUTS[name][2]], strict=True)
        ratios = with_range([ours / theirs for ours, theirs in pairs], 2)
        return [name, f"{median(rates[name]) / 1e6:.2f}", *ratios, f"{peaks[name]:.0f}"]

    headings = ["Input", "M tokens/s", "Over JSON Lines", "Range", "Peak MB"]
    print_table("Documents", headings, map(row, _INPUTS))


def _print_spacy(workload: Workload, tokens: int, rounds: int) -> None:
    import spacy

    texts = [text.decode() for text in next(workload.shards(tokens, 1))]
    rates: dict[str | None, list[float]] = {None: [], "en-upos": [], "en": []}
    for _ in range(rounds):
        for model, own in rates.items():
            nlp = spacy.blank("en")
            if model:
                nlp.add_pipe("stream_tagger", config={"model": model})
            started = time.process_time()
            count = sum(map(len, nlp.pipe(texts)))
            own.append(count / (time.process_time() - started))
    rows = (
        [
            f"With `{model}`" if model else "`spacy.blank` alone",
            f"{median(own):,.0f}",
            *with_range([ours / theirs for ours, theirs in zip(own, rates[None], strict=True)], 2),
        ]
        for model, own in rates.items()
    )
    print_table("spaCy", ["`nlp.pipe`", "Tokens/s", "Over `spacy.blank`", "Range"], rows)


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    workload = Workload()
    _print_formats(scratch, workload, tokens // 2, rounds)
    _print_spacy(workload, tokens // 20, rounds)
