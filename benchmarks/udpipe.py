"""UDPipe 1 with lemmas and features.

As a program, it prints its tokens a CPU second: python -m benchmarks.udpipe MODEL TOKENS.zst
"""

import sys
import time
from itertools import islice
from pathlib import Path

import zstandard
from ufal import udpipe

from .peers import SECONDS


def prepared(cache: Path, treebank: Path) -> Path:
    """Its model for this treebank, trained unless the cache has it."""
    model = cache / f"UDPipe-1-{treebank.parent.name}.bin"
    if not model.exists():
        print(f"Training UDPipe 1 on {treebank.parent.name}", file=sys.stderr)
        reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
        reader.setText(treebank.read_text("utf-8"))
        while reader.nextSentence(sentence := udpipe.Sentence()):
            sentences.append(sentence)
        options = "none", "iterations=10", "none"  # for its tokeniser, tagger and parser
        model.write_bytes(
            udpipe.Trainer.train("morphodita_parsito", sentences, udpipe.Sentences(), *options)
        )
    return model


def _pipeline(model: udpipe.Model, input_format: str) -> udpipe.Pipeline:
    return udpipe.Pipeline(
        model, input_format, udpipe.Pipeline.DEFAULT, udpipe.Pipeline.NONE, "conllu"
    )


def retagged(path: Path, treebank: Path) -> str:
    model = udpipe.Model.load(str(path))
    return _pipeline(model, "conllu").process(treebank.read_text("utf-8"))


def _rate(path: str, source: str) -> float:
    """It gets the words ready-made, and only its own work is timed."""
    model = udpipe.Model.load(path)
    pipeline, tokens, seconds = _pipeline(model, "horizontal"), 0, 0.0
    with zstandard.open(source, "rt", encoding="utf-8") as lines:
        while seconds < SECONDS and (text := "".join(islice(lines, 200))):
            started = time.process_time()
            pipeline.process(text)
            seconds += time.process_time() - started
            tokens += len(text.split())
    return tokens / seconds


if __name__ == "__main__":
    print(_rate(*sys.argv[1:]))
