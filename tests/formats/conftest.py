import json
from functools import cache

import pytest
from model_support import convert
from support import write

from stream_tagger.model.mapped import Model
from stream_tagger.pipeline.common.options import JobOptions
from stream_tagger.pipeline.stages.worker import Worker

_model = cache(Model.load)


@cache
def _worker(**options):
    settings = JobOptions(**options)
    return Worker(_model(settings.model), settings)


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """What the command writes for a file, without the cost of starting it. JSON comes parsed."""
    folder = tmp_path_factory.mktemp("written")

    def output(name, content, format=None, chunk_bytes=2 << 20, **options):
        path = write(folder / name, content)
        data = convert(_worker(**options), path, format, chunk_bytes=chunk_bytes, **options)
        if format == "jsonl":
            return [json.loads(line) for line in data.splitlines()]
        return data.decode()

    return output
