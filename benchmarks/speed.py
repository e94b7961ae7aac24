"""The main job beside its peers and the zstd floor, then its variations. All in one run."""

import json
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import median

import zstandard

from stream_tagger import Tagger, train

from . import peers
from .corpora import corpus, read_conllu
from .measure import CORES, STREAM_TAG, output_of, peak_memory, print_table, start, timed
from .workload import Workload, as_conllu

SHARDS = 16
DEFAULT, FLOOR, BIG = "One worker", "zstd alone", "One big shard, one worker"


def zstd_seconds(inputs: Path, outputs: Path) -> float:
    """To decompress the input and to compress the output at level 1, from memory to memory."""
    seconds = 0.0
    for source in inputs.iterdir():
        packed, tagged = source.read_bytes(), zstandard.open(outputs / source.name).read()
        started = time.perf_counter()
        for _ in zstandard.ZstdDecompressor().read_to_iter(packed):
            pass
        zstandard.ZstdCompressor(level=1).compress(tagged)
        seconds += time.perf_counter() - started
    return seconds


def first_answer(*words: object) -> float:
    started = time.perf_counter()
    with start(
        [STREAM_TAG, *words], CORES, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as process:
        process.stdin.write(b"The sailor dogs the hatch.\n")
        process.stdout.readline()
        return time.perf_counter() - started


def pipe_rate(sentences: list[list[str]]) -> float:
    started = time.perf_counter()
    return sum(map(len, Tagger.load().pipe(sentences))) / (time.perf_counter() - started)


class Race:
    def __init__(self, scratch: Path, cache: Path, tokens: int) -> None:
        self.scratch, self.tokens, workload = scratch, tokens, Workload()
        self.peers = {name: peers.prepared(name, cache) for name in peers.PEERS}
        self.text = workload.write(scratch / "text", tokens, SHARDS)
        self.shards = sorted(self.text.iterdir())
        self.conllu = workload.write(scratch / "conllu", tokens // 4, SHARDS, ".conllu", as_conllu)
        self.sentences = list(workload.sentences(tokens // 20))
        czech = Workload(read_conllu(corpus("cs/test.conllu")))
        self.czech = czech.write(scratch / "czech", tokens // 50, 1)
        self.big = scratch / "big.txt.zst"
        self.big.write_bytes(b"".join(path.read_bytes() for path in self.shards))
        train(corpus("en_ewt/train.conllu"), scratch / "hmm", kind="hmm")
        for order in (3, 5):
            train(
                corpus("cs/train.conllu"),
                scratch / f"cs{order}",
                kind="hmm",
                column="xpos",
                order=order,
            )
        self.parent_shares: dict[str, list[float]] = defaultdict(list)

    def job(self, *words: object, workers: int = 1, folder: str = "out") -> list[object]:
        shutil.rmtree(self.scratch / folder, ignore_errors=True)
        return [STREAM_TAG, "-q", "--workers", workers, "-o", self.scratch / folder, *words]

    def peer(self, name: str) -> list[object]:
        files = self.peers[name][0], self.shards[0], self.scratch / "peer.zst"
        return [sys.executable, "-m", "benchmarks.peers", name, *files]

    def rates(self) -> dict[str, float]:
        """One round, in tokens a second. A token is what lies between spaces."""
        found, tokens, scratch = {}, self.tokens, self.scratch

        def race(name: str, *words: object, workers: int = 1, size: int = tokens) -> None:
            timing = timed(self.job(*words, workers=workers), cores=workers)
            found[name] = size / timing.seconds
            self.parent_shares[name].append(timing.parent_share)

        for name in self.peers:
            found[name] = float(output_of(self.peer(name)))
        race(DEFAULT, self.text)
        found[FLOOR] = tokens / zstd_seconds(self.text, scratch / "out")
        race("`--input-format tokens`", self.text, "--input-format", "tokens")
        race("`--brief-stats`", self.text, "--brief-stats")
        race("Two workers", self.text, workers=2)
        halves = (self.job(*self.shards[half::2], folder=f"half{half}") for half in (0, 1))
        found["Two separate one-worker jobs"] = tokens / timed(*halves, cores=2).seconds
        race("16 workers on two cores", self.text, workers=16)
        race(BIG, self.big)
        race("One big shard, two workers", self.big, workers=2)
        race("`en-xpos`", self.text, "--model", "en-xpos")
        race("CoNLL-U in and out", self.conllu, size=tokens // 4)
        split = "--input-format", "tokens", "--model"
        race("Trigram HMM, English", *self.shards[:4], *split, scratch / "hmm", size=tokens // 4)
        for order in (3, 5):
            race(
                f"HMM of order {order}, Czech",
                self.czech,
                *split,
                scratch / f"cs{order}",
                size=tokens // 50,
            )
        found["`Tagger.pipe`"] = pipe_rate(self.sentences)
        return found


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    race = Race(scratch, cache, tokens)
    results = [race.rates() for _ in range(rounds)]
    rate = {name: median(found[name] for found in results) for name in results[0]}
    fastest = max(map(rate.__getitem__, race.peers))
    ours = json.loads(output_of([STREAM_TAG, "eval", "--json", corpus("en_ewt/test.conllu")]))
    taggers: dict[str, tuple[float, float, Callable[[], list[object]]]] = {
        "stream-tagger": (ours["accuracy"], rate[DEFAULT], lambda: race.job(race.text)),
        **{
            name: (accuracy, rate[name], lambda name=name: race.peer(name))
            for name, (_, accuracy) in race.peers.items()
        },
    }
    print_table(
        "Against the peers, on one core",
        ["Tagger", "UPOS accuracy", "Tokens/s", "Ours ÷ theirs", "Peak MB"],
        (
            [
                name,
                f"{100 * accuracy:.2f}",
                f"{speed:,.0f}",
                f"{rate[DEFAULT] / speed:.1f}",
                f"{peak_memory(command())[1]:.0f}",
            ]
            for name, (accuracy, speed, command) in taggers.items()
        ),
    )
    print_table(
        "The floor, and variations of the job",
        ["Run", "M tokens/s", "Range", "÷ one worker", "÷ fastest peer"],
        (
            [
                name,
                f"{speed / 1e6:.2f}",
                "–".join(
                    f"{end(found[name] for found in results) / 1e6:.2f}" for end in (min, max)
                ),
                f"{speed / rate[DEFAULT]:.2f}",
                f"{speed / fastest:.1f}",
            ]
            for name, speed in rate.items()
            if name not in race.peers
        ),
    )
    czech = race.job(race.czech, "--input-format", "tokens", "--model", scratch / "cs5")
    print_table(
        "Other costs",
        ["Measure", "Result"],
        [
            *(
                [
                    f"Parent's share of CPU time: {name.lower()}",
                    f"{median(race.parent_shares[name]):.1%}",
                ]
                for name in ("Two workers", "One big shard, two workers")
            ),
            [
                "First answer on standard input",
                f"{median(first_answer() for _ in range(15)):.3f} s",
            ],
            ["Peak memory, Czech HMM of order 5", f"{peak_memory(czech)[1]:.0f} MB"],
        ],
    )
    _plot(
        {name: figures[:2] for name, figures in taggers.items()}, rate[FLOOR], cache / "speed.svg"
    )


def _plot(taggers: dict[str, tuple[float, float]], floor: float, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"svg.fonttype": "none"}):
        axes = Figure((7, 3.6), layout="constrained").subplots()
        for name, (accuracy, speed) in taggers.items():
            axes.plot(speed, 100 * accuracy, "o", color="C3" if name == "stream-tagger" else "C0")
            axes.annotate(
                name, (speed, 100 * accuracy), (0, 6), textcoords="offset points", ha="center"
            )
        axes.axvline(floor, linestyle=":", color="grey", label=FLOOR)
        axes.set(xscale="log", xlabel="tokens/s on one core", ylabel="UPOS accuracy, %")
        axes.margins(0.12)
        axes.legend(loc="lower right")
        axes.figure.savefig(path, metadata={"Date": None, "Creator": None})
    print(f"\nThe plot is in {path}", file=sys.stderr)
