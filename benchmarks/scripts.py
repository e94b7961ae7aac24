"""Speed where the words must be found: inside runs of letters, and inside multiword tokens."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import zstandard

from stream_tagger import train

from . import udpipe
from .corpora import corpus
from .measure import cost_of, job, output_of, print_table, timed, tokens_in, with_range
from .workload import Workload

_Rates = dict[str, list[float]]  # in each round
_NEWS = "ntrex-news.txt"  # the same articles in every language


def _chinese(scratch: Path, cache: Path, tokens: int, rounds: int) -> _Rates:
    data, model = corpus("zh/train.conllu"), scratch / "zh.model"
    train(data, model)
    theirs = udpipe.prepared(cache, data, udpipe.WORDS_AND_UPOS)
    [text] = Workload("zh").write(scratch / "zh", tokens // 2, 1).iterdir()
    characters = len(zstandard.decompress(text.read_bytes()).decode())
    jieba = sys.executable, "-m", "benchmarks.jieba", text, scratch / "jieba.zst"
    rates: _Rates = defaultdict(list)
    for _ in range(rounds):
        ours = timed(job(scratch / "out", text, "--model", model, "--split-sentences"))
        rates["stream-tagger"].append(characters / ours.cpu_seconds)
        rates["`rjieba.tag` alone"].append(characters / float(output_of(jieba)))
        rates["rjieba, the whole job"].append(characters / cost_of(jieba)[0])
        rate = output_of([sys.executable, "-m", "benchmarks.udpipe", theirs, text, "tokenize"])
        rates["UDPipe 1, with its tokeniser"].append(float(rate))
    return rates


def _hebrew(scratch: Path, tokens: int, rounds: int) -> _Rates:
    workloads = {
        "Hebrew news": ("he", _NEWS),
        "The same news in Czech": ("cs", _NEWS),
        "All the Czech text": ("cs", "*"),
    }
    for language in ("he", "cs"):
        train(corpus(f"{language}/train.conllu"), scratch / language, column="all")
    for title, source in workloads.items():
        Workload(*source).write(scratch / title, tokens // 4, 4)
    rates: _Rates = defaultdict(list)
    options = "--split-sentences", "--output-format", "conllu"
    for _ in range(rounds):
        for title, (language, _names) in workloads.items():
            words = scratch / title, "--model", scratch / language, *options
            seconds = timed(job(scratch / "out", *words)).cpu_seconds
            rates[title].append(tokens_in(scratch / "out") / seconds)
    return rates


def _rows(rates: _Rates) -> Iterator[list[str]]:
    first = next(iter(rates.values()))
    for name, values in rates.items():
        ratios = [ours / theirs for ours, theirs in zip(first, values, strict=True)]
        yield [name, with_range(values, 0)[0], *with_range(ratios, 2)]


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    ratio = "The first ÷ this", "Range"
    chinese = _chinese(scratch, cache, tokens, rounds)
    print_table("Chinese, words and UPOS", ["Tagger", "Characters/s", *ratio], _rows(chinese))
    hebrew = _hebrew(scratch, tokens, rounds)
    print_table("Hebrew, every layer", ["Text", "Tokens/s", *ratio], _rows(hebrew))
