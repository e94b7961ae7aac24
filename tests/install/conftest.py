import sys

import pytest
from mirror import WITH_CATALOGUE, Host, make_release
from servers import serving
from support import run


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    return make_release(tmp_path_factory.mktemp("release")).parent


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Of installed models."""
    monkeypatch.setenv("STREAM_TAGGER_MODELS", str(tmp_path / "installed"))
    return tmp_path / "installed"


@pytest.fixture
def host(release, folder, monkeypatch):
    """The server, with the `command` that takes it for the host, and `run` for that."""
    for name in ("http", "https", "all", "no"):
        monkeypatch.delenv(f"{name}_proxy", raising=False)
        monkeypatch.delenv(f"{name.upper()}_PROXY", raising=False)
    with serving(Host) as site:
        site.catalogue, site.requests, site.faults = release / "catalogue.json", [], {}

        def command(patch=""):
            return [
                sys.executable,
                "-c",
                WITH_CATALOGUE.format(patch=patch),
                site.catalogue,
                site.url,
            ]

        site.command = command
        site.run = lambda *words, patch="", **options: run(
            *words, command=command(patch), **options
        )
        yield site
