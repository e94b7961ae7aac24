from types import SimpleNamespace

import pytest
from hypothesis import settings
from support import made_up_text, outputs, run, stats_of, write

from stream_tagger import Tagger

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=150
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def tagger():
    return Tagger.load()


@pytest.fixture(scope="session")
def long_job(tmp_path_factory):
    """Slow enough to interrupt. Two workers share the first shard, and take the next ones whole."""
    root = tmp_path_factory.mktemp("long")
    for number, lines in enumerate((20_000, 7000, 7000, 50)):
        write(root / "in" / f"{number}.txt.zst", made_up_text(lines, number))
    words = [
        root / "in",
        "--chunk-bytes",
        "16K",
        "--checkpoint-every",
        "0.02",
        "--model",
        "en-xpos",
        "--search",
        "exact",
    ]
    run(*words, "-o", root / "out", "--workers", 1)
    return SimpleNamespace(
        words=words, outputs=outputs(root / "out"), counts=stats_of(root / "out")["counts"]
    )
