"""The scores of spans, analyses and paths, against token-by-token references."""

import random
from collections import Counter

import pytest
from model_support import VOCABULARY, decoded, random_corpus, trained
from support import evaluate, write

from stream_tagger.model.engine import Engine
from stream_tagger.stats.counter import BatchCounter
from stream_tagger.stats.tagmap import TagMap
from stream_tagger.tagging.analyser import Analyser

BIO = ["O", "B-X", "I-X", "B-Y", "I-Y"]


def spans_of(tags):
    spans = []
    for at, tag in enumerate(tags):
        if tag[0] == "I" and at and tags[at - 1][2:] == tag[2:]:
            spans[-1] = (tag[2:], spans[-1][1], at)
        elif tag != "O":
            spans.append((tag[2:], at, at))
    return set(spans)


@pytest.mark.parametrize("seed", range(3))
def test_spans(tmp_path, seed):
    chance, wanted = random.Random(seed), Counter()
    gold = [chance.choices([*BIO, "I-Z"], k=chance.randint(1, 5)) for _ in range(300)]
    given = [[chance.choice([tag, tag, chance.choice(BIO)]) for tag in tags] for tags in gold]
    for theirs, ours in zip(map(spans_of, gold), map(spans_of, given), strict=True):
        for role, spans in {"gold": theirs, "predicted": ours, "right": theirs & ours}.items():
            wanted.update(f"{span[0]}\t{role}" for span in spans)
    paths = [
        write(tmp_path / name, "".join("w/" + " w/".join(tags) + "\n" for tags in sentences))
        for name, sentences in (("gold.tagged", gold), ("given.tagged", given))
    ]
    found = evaluate(paths[0], "--predicted", paths[1], "--chunk-bytes", 1000)
    assert found["counts"]["spans"] == wanted


@pytest.mark.parametrize("seed", range(3))
def test_paths(tmp_path, seed):
    chance, wanted = random.Random(seed), Counter()
    model = trained(tmp_path, random_corpus(seed), kind="hmm")
    engine = Engine(model, nbest=4)
    for _ in range(50):
        words = chance.choices(VOCABULARY, k=chance.randint(1, 3))
        gold = chance.choices(model.tags, k=len(words))
        engine.batch.add_words(words, tags=gold)
        paths = decoded(model, words, nbest=4)["paths"]
        for at, tag in enumerate(gold):
            proposed = {path["tags"][at] for path in paths}
            wanted.update(proposed=len(proposed), proposed_right=int(tag in proposed))
    engine.tag()
    counts = BatchCounter(model.tags, TagMap(), False).count(engine.batch)
    assert {name: counts.total(name) for name in wanted} == wanted


@pytest.mark.parametrize("seed", range(3))
def test_analyses(tmp_path, seed):
    chance, wanted, analyser = random.Random(seed), Counter(), Analyser()
    model = trained(tmp_path, random_corpus(seed), kind="hmm")
    labels = [*model.tags, "NEW"]
    allowed = {word: chance.sample(labels, chance.randint(0, 3)) for word in VOCABULARY}
    for word, tags in allowed.items():
        for tag in tags:
            analyser.add(word.encode(), b"lemma", tag.encode())
    engine = Engine(model, analyser=analyser)
    words, gold = chance.choices(VOCABULARY, k=200), chance.choices(labels, k=200)
    engine.batch.add_words(words, tags=gold)
    engine.tag()
    for word, tag, given in zip(words, gold, engine.batch.tags.strings(), strict=True):
        wanted.update(analysed=1, offers=len(allowed[word]))
        if tag in allowed[word]:
            wanted.update(gold_offered=1, right_when_offered=int(tag == given))
    counts = BatchCounter(model.tags, TagMap(), False).count(engine.batch)
    assert {name: counts.total(name) for name in wanted} == wanted
