"""Chooses untagged English sentences, and has the teacher label them. Its labels are a model's."""

import json
import random
import sys
from functools import cache, partial
from pathlib import Path

import torch
import zstandard
from teacher import Teacher, Words
from verb_swaps import Sentence, swapped

from stream_tagger import tag_files
from stream_tagger.pipeline.executors.cpus import usable_cpus
from stream_tagger.pipeline.executors.parallel import in_processes

# Thousands of tokens from each file. Informal text is nearest to what people tag, and scarce.
QUOTAS = {
    "masc": 520,
    "commonvoice": 380,
    "taskmaster4-dialogues": 50,
    "rust-blog": 300,
    "onestop-news": 170,
    "ntrex-news": 45,
    "state-of-the-union": 400,
    "eltec-novels": 450,
    "simple-wikipedia": 900,
    "wikipedia-2018plus": 600,
    "wikipedia": 900,
}
_SHORTEST, _LONGEST = 2, 50  # tokens in a sentence
_HEEDED = {"NOUN": 2.0, "VERB": 2.0, "PROPN": 0.5, "X": 0.0}  # doubt about these; any other has 1
_SENTENCES_A_TASK = 4000


def train_teacher(treebanks: list[Path], path: Path) -> None:
    torch.set_num_threads(1)  # the sums, and so the weights, depend on it
    sentences = []
    for treebank in treebanks:
        for block in treebank.read_text("utf-8").strip().split("\n\n"):
            rows = [line.split("\t") for line in block.split("\n")]
            rows = [row for row in rows if row[0].isdigit()]
            sentences.append(([row[1] for row in rows], [tuple(row[3:6]) for row in rows]))
    Teacher.trained(sentences).save(path)


def choose_sentences(untagged: Path, student: Path, folder: Path) -> dict[str, list[Words]]:
    """From each file, mostly those about which a student of the treebanks alone is in doubt."""
    sources = [untagged / f"{name}.txt.zst" for name in QUOTAS]
    tag_files(
        sources, folder, model=student, split_sentences=True, confidence=True, output_format="jsonl"
    )
    return {
        name: _most_doubtful(folder / f"{name}.jsonl.zst", 1000 * quota)
        for name, quota in QUOTAS.items()
    }


def _most_doubtful(tagged: Path, tokens: int) -> list[Words]:
    """In their order in the text, since training takes its neighbours for a sentence's passage."""
    chance = random.Random(0)
    ranks: dict[str, float] = {}
    with zstandard.open(tagged, "rb") as file:
        for line in file.read().splitlines():
            sentence = json.loads(line)
            if _SHORTEST <= len(words := sentence["tokens"]) <= _LONGEST:
                doubts = zip(sentence["tags"], sentence["confidence"], strict=True)
                doubt = sum(_HEEDED.get(tag, 1.0) * (1 - sure) for tag, sure in doubts)
                ranks["\t".join(words)] = chance.random() * (doubt + 0.1) / (len(words) + 4)
    chosen = set()
    for text in sorted(ranks, key=ranks.__getitem__, reverse=True):
        tokens -= text.count("\t") + 1
        if tokens < 0:
            break
        chosen.add(text)
    return [text.split("\t") for text in ranks if text in chosen]


def label(teacher: Path, sentences: dict[str, list[Words]]) -> dict[str, list[Sentence]]:
    """On all cores."""
    tasks = [
        (name, chosen[start : start + _SENTENCES_A_TASK])
        for name, chosen in sentences.items()
        for start in range(0, len(chosen), _SENTENCES_A_TASK)
    ]

    def show(done: int) -> None:
        print(f"Labelled {done} of {len(tasks)} parts", file=sys.stderr)

    parts = [part for _, part in tasks]
    results = in_processes(partial(_labelled, teacher), parts, usable_cpus(), show, "spawn")
    labelled: dict[str, list[Sentence]] = {name: [] for name in sentences}
    for (name, _), result in zip(tasks, results, strict=True):
        labelled[name] += result
    return labelled


@cache
def _loaded(teacher: Path) -> Teacher:
    torch.set_num_threads(1)
    return Teacher.load(teacher)


def _labelled(teacher: Path, sentences: list[Words]) -> list[Sentence]:
    return [
        [(word, *label) for word, label in zip(words, labels, strict=True)]
        for words, labels in zip(sentences, _loaded(teacher).label(sentences), strict=True)
    ]


def write(labelled: dict[str, list[Sentence]], folder: Path) -> None:
    """A CoNLL-U file for each name, and one of sentences whose verbs are swapped."""
    everything = [sentence for name in sorted(labelled) for sentence in labelled[name]]
    folder.mkdir(exist_ok=True)
    for name, sentences in {**labelled, "verb-swaps": swapped(everything)}.items():
        with open(folder / f"{name}.conllu", "w", encoding="utf-8") as file:
            for sentence in sentences:
                for number, (word, upos, xpos) in enumerate(sentence, 1):
                    print(number, word, "_", upos, xpos, *"_____", sep="\t", file=file)
                print(file=file)
