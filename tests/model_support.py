"""Small random corpora and models, and the engine without a process around it."""

import random
from array import array

import msgpack
from support import write

from stream_tagger.formats.loops.records import RecordWriter
from stream_tagger.model.mapped import Model
from stream_tagger.pipeline.options import JobOptions
from stream_tagger.pipeline.outputs import Recipe
from stream_tagger.pipeline.worker import Engine
from stream_tagger.storage.shards import find_shards
from stream_tagger.storage.source import ShardStream
from stream_tagger.tagging.lattice import SCORE_SCALE
from stream_tagger.training.options import TrainingOptions
from stream_tagger.training.trainer import build_model

VOCABULARY = ["a", "ab", "ba", "Cab", "dab", "e-e", "12", "fed", "ged", "Hed"]
POSITIONAL_TAGS = ["NS1", "NP1", "NS2", "VS-"]
MANY_TAGS = [f"{head}{number}-{number % 3}x" for head in "NVA" for number in range(10, 34)]


def random_corpus(seed, tags=POSITIONAL_TAGS, sentences=40):
    chance = random.Random(seed)
    choices = {word: chance.sample(tags, min(len(tags), 3)) for word in VOCABULARY}
    lines = [[f"{chance.choice(VOCABULARY)}{tag}x/{tag}"] for tag in tags]
    for _ in range(sentences):
        words = chance.choices(VOCABULARY, k=chance.randint(1, 6))
        lines.append([f"{word}/{chance.choice(choices[word])}" for word in words])
    return "".join(" ".join(line) + "\n" for line in lines)


def trained(folder, text, **options):
    path = write(folder / "corpus.tagged", text)
    return Model(memoryview(build_model([str(path)], TrainingOptions(**options))), "test")


def with_thresholds(model, margin, beam):
    """The model with other pruning thresholds, in nats."""
    other = Model(model.data, model.name)
    other.header = model.header | {"margin": margin * SCORE_SCALE, "beam": beam * SCORE_SCALE}
    return other


def decoded(model, words, **options):
    engine = Engine(model, JobOptions(**options))
    engine.batch.add_words(words)
    engine.decode()
    writer = RecordWriter(True, False)
    return msgpack.unpackb(writer(engine.batch, 1))


def every_path(model, words, direction=0):
    """Each path's tags and score, by enumeration."""
    engine = Engine(model, JobOptions())
    engine.batch.add_words(words)
    labels = array("I", range(len(model.tags)))
    paths = model.decoder("exact").all_paths(engine.batch, labels, direction)
    return {tuple(model.tags[label] for label in path): score for path, score in paths}


def convert(engine, path, output_format, **reading):
    """What the command would write for this file; raises if it would fail."""
    with ShardStream(find_shards([str(path)])[0], JobOptions(**reading)) as stream:
        recipe = Recipe(stream.format, stream.encoding, output_format)
        chunks = filter(None, stream.chunks(tokeniser=engine.tokeniser))
        outcomes = [engine.process(chunk, recipe) for chunk in chunks]
    assert not any(outcome.failure for outcome in outcomes), outcomes
    return b"".join(outcome.output for outcome in outcomes)
