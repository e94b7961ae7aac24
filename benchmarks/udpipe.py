"""UDPipe 1: with lemmas and features, or with its tokeniser and UPOS alone.

As a program, it prints its tokens a CPU second: python -m benchmarks.udpipe MODEL TOKENS.zst
With raw text, and `tokenize` after it, it prints its characters a CPU second.
"""

import sys
import time
from itertools import islice
from pathlib import Path

import zstandard
from ufal import udpipe

from .peers import SECONDS

# The options of its tokeniser, its tagger and its parser. More epochs would make it no slower.
EVERY_LAYER = "none", "iterations=10", "none"
WORDS_AND_UPOS = (
    "epochs=10",
    "iterations=10;use_lemma=0;provide_lemma=0;use_xpostag=0;provide_xpostag=0;"
    "use_feats=0;provide_feats=0",
    "none",
)


def prepared(cache: Path, treebank: Path, options: tuple[str, str, str] = EVERY_LAYER) -> Path:
    """Its model for this treebank, trained unless the cache has it."""
    model = cache / f"UDPipe-1-{treebank.parent.name}.bin"
    if not model.exists():
        print(f"Training UDPipe 1 on {treebank.parent.name}", file=sys.stderr)
        reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
        reader.setText(treebank.read_text("utf-8"))
        while reader.nextSentence(sentence := udpipe.Sentence()):
            sentences.append(sentence)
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


def _rate(path: str, source: str, input_format: str = "horizontal") -> float:
    """Only its own work is timed. It gets the words ready-made, unless the format is `tokenize`."""
    model = udpipe.Model.load(path)
    pipeline, done, seconds = _pipeline(model, input_format), 0, 0.0
    with zstandard.open(source, "rt", encoding="utf-8") as lines:
        while seconds < SECONDS and (text := "".join(islice(lines, 200))):
            started = time.process_time()
            pipeline.process(text)
            seconds += time.process_time() - started
            done += len(text if input_format == "tokenize" else text.split())
    return done / seconds


if __name__ == "__main__":
    print(_rate(*sys.argv[1:]))
