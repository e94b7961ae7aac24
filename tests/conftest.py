import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import inflected
import pytest
from hypothesis import settings
from support import made_up_text, outputs, run, stats_of, write

from stream_tagger import Tagger, train

USERS_CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=150
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_folders(tmp_path_factory):
    """The tests must not see or touch the user's models and teachers. Downloads are shared."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STREAM_TAGGER_MODELS", str(tmp_path_factory.mktemp("installed")))
        patch.setenv("HF_HOME", os.environ.get("HF_HOME", str(USERS_CACHE / "huggingface")))
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def tagger():
    return Tagger.load()


@pytest.fixture(scope="session")
def layered(tmp_path_factory):
    """A joint model of the made-up language, and gold data that it has not seen."""
    root = tmp_path_factory.mktemp("layered")
    data = write(root / "train.conllu", inflected.conllu(inflected.sentences(500)))
    train(data, root / "all.model", column="all")
    gold = write(root / "gold.conllu", inflected.conllu(inflected.sentences(100, seed=1)))
    return SimpleNamespace(model=root / "all.model", gold=gold)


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


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture(params=[1200, 360], ids=["wide", "narrow"])
def page(browser, request):
    page, errors = browser.new_page(viewport={"width": request.param, "height": 800}), []
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    assert not errors and not page.locator("img").count()
    assert page.evaluate("document.documentElement.scrollWidth") <= request.param
    page.close()
