"""Small random corpora and models, and the engine and worker without a process around it."""

import os
import random
import shutil
import sys
import tempfile
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec

import msgpack
from support import ROOT, run, write

from stream_tagger.formats.common.loops.records import RecordWriter
from stream_tagger.formats.stream import ShardStream
from stream_tagger.model.engine import Engine
from stream_tagger.model.mapped import Model
from stream_tagger.model.tagsets import BATCH_LAYERS
from stream_tagger.pipeline.common.options import JobOptions
from stream_tagger.pipeline.stages.shard_writers import OutputWriter
from stream_tagger.pipeline.state.records import Extent
from stream_tagger.storage.shards import find_shards
from stream_tagger.tagging.lattice import SCORE_SCALE
from stream_tagger.training.common.options import TrainingOptions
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


def decoded(model, words, written=BATCH_LAYERS, **options):
    engine = Engine(model, **options)
    engine.batch.add_words(words)
    engine.tag(written)
    return msgpack.unpackb(RecordWriter(binary=True, documents=False)(engine.batch, 1))


@cache
def probe():
    """The module probe.pyx, compiled."""
    flags = f"-O0 -I{ROOT}/stream_tagger/core"
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(ROOT / "tests/probe.pyx", folder)
        run(
            *("-m", "Cython.Build.Cythonize", "-3", "--inplace", "probe.pyx"),
            command=[sys.executable],
            cwd=folder,
            env=os.environ | {"CFLAGS": flags, "PYTHONPATH": str(ROOT)},
        )
        spec = PathFinder.find_spec("probe", [folder])
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
    return module


def every_path(model, words, direction=0):
    """Each path's tags and score, by enumeration."""
    batch = Engine(model).batch
    batch.add_words(words)
    steps = probe().Steps(model.scorer(), batch, direction)
    reading_order = slice(None, None, -1 if direction else 1)
    paths = [((), 0, steps.start())]
    for column in range(len(words))[reading_order]:
        paths = [
            ((*tags, model.joint_tags[label]), score + step, next_state)
            for tags, score, state in paths
            for label, step, next_state in steps.onto(column, state)
        ]
    return {
        tags[reading_order]: (score + steps.stop(state)) / SCORE_SCALE
        for tags, score, state in paths
    }


def convert(worker, path, output_format, **reading):
    """What the command would write for this file; raises if it would fail."""
    [shard], options = find_shards([str(path)]), JobOptions(output_format=output_format, **reading)
    writer = _InMemory(shard, options)
    writer.output = bytearray()
    with ShardStream(shard, options) as stream:
        spec = writer.open(stream)
        for chunk in filter(None, stream.chunks(tokeniser=worker.tagging.tokeniser)):
            writer.add(worker.process(chunk, spec), Extent())
    writer.finish(Extent())
    return bytes(writer.output)


class _InMemory(OutputWriter):
    def _usual_codec(self, stream):
        return "none"

    def _append(self, data):
        self.output += data
