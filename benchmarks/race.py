"""One round of the speed benchmark: the main job, its variations, its peers, and zstd alone."""

import re
import sys
import time
from collections import defaultdict
from itertools import islice
from pathlib import Path

import zstandard

from stream_tagger import Tagger, train

from . import peers, udpipe
from .corpora import corpus
from .measure import STREAM_TAG, job, output_of, timed, tokens_in
from .workload import Workload, as_json, as_parquet

SHARDS = 16
MAIN, FLOOR, EWT_ALONE = "Plain lines", "zstd alone", "Trained on en_ewt alone"
VERTICAL, CONFIDENCE = "`vertical` output", "The same with `--confidence`"
JSON, PARQUET = "JSON documents in and out", "Parquet in and out"
COUNT = "`count`, of words and UPOS"
CZECH_FILES, CZECH_COUNT = "`cs`, with lemmas and UPOS", "`count`, of those"
TWO_WORKERS, TWO_JOBS = "Two workers", "Two separate one-worker jobs"
ENGLISH, CZECH = "`en`", "`cs`"
UDPIPE = {ENGLISH: "UDPipe 1, English", CZECH: "UDPipe 1, Czech"}
WHOLE_JOB, SAME_WORK = "raw text, `.zst` to `.zst`", "the same work"
EVERY_LAYER = {
    f"{name}, {work}": UDPIPE[name] for name in UDPIPE for work in (SAME_WORK, WHOLE_JOB)
}
_FRAME = 8 << 20  # as pzstd writes them
_AS_VERTICAL = "--output-format", "vertical"


def _zstd_seconds(inputs: Path, outputs: Path) -> float:
    """To decompress the input and to compress the output at level 1, from memory to memory."""
    seconds = 0.0
    for source in inputs.iterdir():
        packed, tagged = source.read_bytes(), zstandard.open(outputs / source.name).read()
        started = time.process_time()
        for _ in zstandard.ZstdDecompressor().read_to_iter(packed):
            pass
        zstandard.ZstdCompressor(level=1).compress(tagged)
        seconds += time.process_time() - started
    return seconds


def _pipe_rate(sentences: list[list[str]]) -> float:
    started = time.process_time()
    return sum(map(len, Tagger.load().pipe(sentences))) / (time.process_time() - started)


class Race:
    """Rates are in tokens a second: of CPU time on one core, and of the clock's on two."""

    def __init__(self, scratch: Path, cache: Path, tokens: int) -> None:
        self.scratch, self.out = scratch, scratch / "out"
        self.peers = {name: peers.prepared(name, cache) for name in peers.PEERS}
        self.udpipe = {
            ENGLISH: udpipe.prepared(cache, corpus("en_ewt/train.conllu")),
            CZECH: udpipe.prepared(cache, corpus("cs/train.conllu")),
        }
        english = Workload()
        self.text = english.write(scratch / "text", tokens, SHARDS)
        self.json = english.write(scratch / "json", tokens, SHARDS, ".jsonl.zst", as_json)
        self.parquet = english.write(scratch / "parquet", tokens, SHARDS, ".parquet", as_parquet)
        self.czech = Workload("cs").write(scratch / "czech", tokens // 4, SHARDS // 4)
        self.shards = sorted(self.text.iterdir())
        self._write_big_shards()
        self.tokenised = {
            ENGLISH: self._tokenised(self.shards[: SHARDS // 2], "en"),
            CZECH: self._tokenised(sorted(self.czech.iterdir()), "cs"),
        }
        with zstandard.open(self.tokenised[ENGLISH], "rt", encoding="utf-8") as lines:
            self.sentences = list(map(str.split, islice(lines, 100_000)))
        self.conllu = scratch / "conllu"
        timed(job(self.conllu, *self.shards[:4], "--split-sentences", "--output-format", "conllu"))
        train(corpus("en_ewt/train.conllu"), scratch / "crf")
        train(corpus("en_ewt/train.conllu"), scratch / "hmm", kind="hmm")
        for order in (3, 5):
            options = {"kind": "hmm", "column": "xpos", "order": order}
            train(corpus("cs/train.conllu"), scratch / f"cs{order}", **options)
        self.rates: dict[str, list[float]] = defaultdict(list)
        self.parent_shares: dict[str, list[float]] = defaultdict(list)
        self.bytes_a_token: dict[str, float] = {}  # of the output

    def _write_big_shards(self) -> None:
        text = b"".join(zstandard.decompress(path.read_bytes()) for path in self.shards)
        frames = (zstandard.compress(text[at : at + _FRAME]) for at in range(0, len(text), _FRAME))
        (self.scratch / "frames.txt.zst").write_bytes(b"".join(frames))
        (self.scratch / "frame.txt.zst").write_bytes(zstandard.compress(text))

    def _tokenised(self, shards: list[Path], model: str) -> Path:
        """Their sentences, a line each, as the peers get them."""
        timed(job(self.out, *shards, "--model", model, "--split-sentences", workers=2), cores=2)
        path = self.scratch / f"{model}.tokens.zst"
        with zstandard.open(path, "wb") as file:
            for shard in shards:
                tagged = zstandard.open(self.out / shard.name).read()
                file.write(re.sub(rb"/[A-Z]+(?=\s)", b"", tagged))
        return path

    def peer(self, name: str) -> list[object]:
        files = self.peers[name][0], self.tokenised[ENGLISH], self.scratch / "peer.zst"
        return [sys.executable, "-m", "benchmarks.peers", name, *files]

    def _time(self, name: str, *words: object, workers: int = 1) -> None:
        timing = timed(job(self.out, *words, workers=workers), cores=workers)
        tokens = tokens_in(self.out)
        self.rates[name].append(tokens / (timing.cpu_seconds if workers == 1 else timing.seconds))
        if workers > 1:
            self.parent_shares[name].append(timing.parent_share)
        written = sum(path.stat().st_size for path in self.out.glob("[!_]*"))
        self.bytes_a_token[name] = written / tokens

    def _count(self, name: str, *words: object) -> None:
        """Of the text that was tagged last."""
        options = "-q", "--workers", 1, "-o", self.scratch / "counts.tsv"
        timing = timed([STREAM_TAG, "count", *options, *words])
        self.rates[name].append(tokens_in(self.out) / timing.cpu_seconds)

    def run_round(self) -> None:
        """Runs that are compared follow each other, so that they meet the same machine."""
        self._on_one_core()
        self._with_every_layer()
        self._on_two_cores()

    def _on_one_core(self) -> None:
        scratch, text = self.scratch, self.text
        for name in self.peers:
            self.rates[name].append(float(output_of(self.peer(name))))
        self._time(EWT_ALONE, text, "--model", scratch / "crf")
        self._time(MAIN, text)
        self.rates[FLOOR].append(tokens_in(self.out) / _zstd_seconds(text, self.out))
        self._count(COUNT, text)
        self._time(JSON, self.json)
        self._time(PARQUET, self.parquet)
        self._time(VERTICAL, text, *_AS_VERTICAL)
        self._time(CONFIDENCE, text, *_AS_VERTICAL, "--confidence")
        self._time("`--split-sentences`", text, "--split-sentences")
        self._time("CoNLL-U in and out", self.conllu)
        self._time("`en-xpos`", *self.shards[::2], "--model", "en-xpos")
        lemmas = self.czech, "--model", "cs", "--split-sentences", "--fields", "lemma,upos"
        self._time(CZECH_FILES, *lemmas)
        self._count(CZECH_COUNT, *lemmas)
        self._time("Trigram HMM, English", *self.shards[:4], "--model", scratch / "hmm")
        for order in (3, 5):
            words = min(self.czech.iterdir()), "--model", scratch / f"cs{order}"
            self._time(f"HMM of order {order}, Czech", *words, "--split-sentences")
        self.rates["`Tagger.pipe`"].append(_pipe_rate(self.sentences))

    def _with_every_layer(self) -> None:
        """The whole job, and then only the work for which UDPipe is timed."""
        for name, text in ((ENGLISH, self.text), (CZECH, self.czech)):
            options = "--model", name.strip("`"), "--output-format", "conllu"
            self._time(f"{name}, {WHOLE_JOB}", text, *options, "--split-sentences")
            counted = "--workers", 1, "--stats", self.scratch / "_stats.json"
            timing = timed([STREAM_TAG, "-q", *options, *counted, self.tokenised[name]])
            self.rates[f"{name}, {SAME_WORK}"].append(tokens_in(self.scratch) / timing.cpu_seconds)
            files = self.udpipe[name], self.tokenised[name]
            rate = output_of([sys.executable, "-m", "benchmarks.udpipe", *files])
            self.rates[UDPIPE[name]].append(float(rate))

    def _on_two_cores(self) -> None:
        self._time(TWO_WORKERS, self.text, workers=2)
        halves = [job(self.scratch / f"half{half}", *self.shards[half::2]) for half in (0, 1)]
        self.rates[TWO_JOBS].append(tokens_in(self.out) / timed(*halves, cores=2).seconds)
        self._time("16 workers", self.text, workers=16)
        self._time("One shard of many frames", self.scratch / "frames.txt.zst", workers=2)
        self._time("One shard of one frame", self.scratch / "frame.txt.zst", workers=2)
