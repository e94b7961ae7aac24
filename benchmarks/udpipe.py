"""UDPipe 1 with lemmas and features.

As a program, it prints its tokens a second: python -m benchmarks.udpipe MODEL VERTICAL.zst
"""

import sys
import time
from pathlib import Path

import zstandard
from ufal import udpipe

_SECONDS = 8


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


def _rate(path: str, vertical: str) -> float:
    """It gets the words ready-made, from all through the text. Only its own work is timed."""
    model = udpipe.Model.load(path)
    pipeline, tokens, seconds = _pipeline(model, "vertical"), 0, 0.0
    with zstandard.open(vertical, "rt", encoding="utf-8") as file:
        sentences = file.read().strip().split("\n\n")
    stride = len(sentences) // 100 + 1
    for start in range(stride):
        rows = "\n\n".join(sentences[start::stride]).split("\n")
        words = [row.partition("\t")[0] for row in rows]
        started = time.perf_counter()
        pipeline.process("\n".join(words))
        seconds += time.perf_counter() - started
        tokens += sum(map(bool, words))
        if seconds > _SECONDS:
            break
    return tokens / seconds


if __name__ == "__main__":
    print(_rate(*sys.argv[1:]))
