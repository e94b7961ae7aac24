"""The taggers that PyPI offers, each trained on the same data and run the same way.

As a program: python -m benchmarks.peers NAME MODEL INPUT.zst OUTPUT.zst
"""

import pickle
import re
import sys
import time
from collections.abc import Callable
from itertools import islice
from pathlib import Path

import zstandard

from .corpora import Sentence, corpus, read_conllu

SECONDS = 5  # for which a peer is timed
Tag = Callable[[list[list[str]]], list[list[str]]]


def _split(sentences: list[Sentence]) -> tuple[list[list[str]], list[list[str]]]:
    return [[word for word, _ in s] for s in sentences], [[tag for _, tag in s] for s in sentences]


def _rustling(model: Path, data: list[Sentence] | None) -> Tag:
    from rustling.perceptron_pos_tagger import AveragedPerceptron
    from rustling.seq_feature import seq_label, seq_obs

    features = [  # the best nine on development data; its default ones are far worse
        *(seq_obs(*offsets) for offsets in ([0], [-1], [1], [-1, 0], [0, 1])),
        *(seq_obs(0, transform=part) for part in ("first_char", "final_char")),
        seq_label(-1),
        seq_label(-2, -1),
    ]
    tagger = AveragedPerceptron(
        features=features,
        frequency_threshold=20,
        ambiguity_threshold=0.97,
        n_iter=10,
        random_seed=0,
    )
    if data:
        tagger.fit(*_split(data))
        tagger.save(str(model))
    tagger.load(str(model))
    return tagger.predict


def _nltk(kind: str) -> Callable[[Path, list[Sentence] | None], Tag]:
    def open_model(model: Path, data: list[Sentence] | None) -> Tag:
        from nltk.tag import PerceptronTagger, TnT

        if data:
            tagger = TnT() if kind == "tnt" else PerceptronTagger(load=False)
            tagger.train(data)
            model.write_bytes(pickle.dumps(tagger))
        tagger = pickle.loads(model.read_bytes())
        return lambda sentences: [[tag for _, tag in tagger.tag(words)] for words in sentences]

    return open_model


def _features(words: list[str]) -> list[list[str]]:
    lower = ["<", "<", *map(str.lower, words), ">", ">"]
    classes = (re.sub("[a-z]+", "x", re.sub("[A-Z]+", "X", re.sub(r"\d+", "d", w))) for w in words)
    shapes = ["<", *classes, ">"]
    return [
        [
            f"w={word}",
            *(f"l{offset}={lower[at + offset]}" for offset in range(5)),
            *(f"h{offset}={shapes[at + offset]}" for offset in range(3)),
            *(f"p{size}={lower[at + 2][:size]}" for size in range(1, 5)),
            *(f"s{size}={lower[at + 2][-size:]}" for size in range(1, 5)),
        ]
        for at, word in enumerate(words)
    ]


def _crfsuite(model: Path, data: list[Sentence] | None) -> Tag:
    import pycrfsuite

    if data:
        trainer = pycrfsuite.Trainer(
            params={"c1": 0.1, "c2": 0.1, "max_iterations": 100}, verbose=False
        )
        for words, tags in zip(*_split(data), strict=True):
            trainer.append(_features(words), tags)
        trainer.train(str(model))
    tagger = pycrfsuite.Tagger()
    tagger.open(str(model))
    return lambda sentences: [tagger.tag(_features(words)) for words in sentences]


def _udpipe(model: Path, data: list[Sentence] | None) -> Tag:
    from ufal import udpipe

    def sentence_of(words: list[str], tags: list[str]) -> udpipe.Sentence:
        sentence = udpipe.Sentence()
        for word, tag in zip(words, tags, strict=True):
            sentence.addWord(word).upostag = tag
        return sentence

    if data:
        sentences = udpipe.Sentences(
            [sentence_of(*pair) for pair in zip(*_split(data), strict=True)]
        )
        options = "iterations=10;use_lemma=0;provide_lemma=0"
        trained = udpipe.Trainer.train(
            "morphodita_parsito", sentences, udpipe.Sentences(), "none", options, "none"
        )
        model.write_bytes(trained)
    tagger = udpipe.Model.load(str(model))

    def tag(words: list[str]) -> list[str]:
        sentence = sentence_of(words, [""] * len(words))
        tagger.tag(sentence, udpipe.Model.DEFAULT)
        return [word.upostag for word in list(sentence.words)[1:]]

    return lambda sentences: list(map(tag, sentences))


PEERS = {
    "rustling perceptron": _rustling,
    "NLTK TnT": _nltk("tnt"),
    "NLTK perceptron": _nltk("perceptron"),
    "CRFsuite": _crfsuite,
    "UDPipe 1": _udpipe,
}


def prepared(name: str, cache: Path) -> tuple[Path, float]:
    """The peer's English UPOS model, trained unless the cache has it, and its test accuracy."""
    model = cache / f"{name.replace(' ', '-')}.bin"
    if not model.exists():
        print(f"Training {name}", file=sys.stderr)
        PEERS[name](cache / "unfinished.bin", read_conllu(corpus("en_ewt/train.conllu")))
        (cache / "unfinished.bin").rename(model)
    words, gold = _split(read_conllu(corpus("en_ewt/test.conllu")))
    given = PEERS[name](model, None)(words)
    right = [a == b for pair in zip(gold, given, strict=True) for a, b in zip(*pair, strict=True)]
    return model, sum(right) / len(right)


def _tag_file(name: str, model: str, source: str, target: str) -> float:
    """Tokens a CPU second, .zst to .zst. Starting and loading the model are not held against it."""
    tag, tokens, started = PEERS[name](Path(model), None), 0, time.process_time()
    level_one = zstandard.ZstdCompressor(level=1)
    with zstandard.open(source, "rt") as lines, zstandard.open(target, "wt", level_one) as out:
        while time.process_time() < started + SECONDS and (batch := list(islice(lines, 200))):
            sentences = list(map(str.split, batch))
            for words, tags in zip(sentences, tag(sentences), strict=True):
                out.write(" ".join(map("/".join, zip(words, tags, strict=True))) + "\n")
                tokens += len(words)
    return tokens / (time.process_time() - started)


def feature_share(model: Path, sentences: list[list[str]]) -> float:
    """Of CRFsuite's time, the part in which Python makes its features."""
    tag, started = _crfsuite(model, None), time.process_time()
    for words in sentences:
        _features(words)
    extracted = time.process_time()
    tag(sentences)
    return (extracted - started) / (time.process_time() - extracted)


if __name__ == "__main__":
    print(_tag_file(*sys.argv[1:]))
