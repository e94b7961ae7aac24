"""Runs the benchmarks, and prints their tables in Markdown."""

import argparse
import tempfile
from pathlib import Path

from . import (
    accuracy,
    awkward,
    documents,
    install,
    languages,
    layers,
    learning,
    lemmas,
    mixed,
    profile,
    scale,
    scripts,
    speed,
)

PARTS = {
    "speed": speed,
    "profile": profile,
    "scale": scale,
    "awkward": awkward,
    "accuracy": accuracy,
    "layers": layers,
    "languages": languages,
    "scripts": scripts,
    "learning": learning,
    "lemmas": lemmas,
    "install": install,
    "mixed": mixed,
    "documents": documents,
}

parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
parser.add_argument(
    "parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)} (default: all)"
)
parser.add_argument("--tokens", type=int, default=40_000_000, help="in the workload")
parser.add_argument("--rounds", type=int, default=3, help="of timing; the median is reported")
parser.add_argument("--cache", type=Path, default=Path("build/bench"), help="for the peers' models")
arguments = parser.parse_args()
if set(arguments.parts) - PARTS.keys():
    parser.error(f"the parts are {', '.join(PARTS)}")
arguments.cache.mkdir(parents=True, exist_ok=True)
for name in arguments.parts or PARTS:
    with tempfile.TemporaryDirectory(dir=arguments.cache) as scratch:
        PARTS[name].run(Path(scratch), arguments.cache, arguments.tokens, arguments.rounds)
