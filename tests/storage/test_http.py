"""Inputs behind HTTP, from a server of our own on 127.0.0.1 that can misbehave."""

import base64
import gzip
import json
import os
import zlib
from contextlib import suppress
from email.utils import formatdate
from functools import partial
from http.server import BaseHTTPRequestHandler, SimpleHTTPRequestHandler

import pytest
from servers import serving
from support import GOLD, made_up_text, outputs, run, stats_of, statuses, write

from stream_tagger import StreamTaggerError, tag_files
from stream_tagger.storage import http_client

pytestmark = pytest.mark.system
TEXT = made_up_text(3000).encode()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def log_message(self, *details):
        pass

    def do_HEAD(self):
        if self.server.head_status:
            self.send_error(self.server.head_status)
        else:
            self.send_start()

    def do_GET(self):
        site = self.server
        site.gets.append((self.path, self.headers))
        if site.busy:
            site.busy -= 1
            self.send_error(503)
            return
        body = self.send_start()
        limit = site.drops.pop(0) if site.drops else None
        if limit is not None and site.replacement:
            site.body = site.replacement
        if not site.sized:
            body = b"%x\r\n%b\r\n0\r\n\r\n" % (len(body), body) if body else b"0\r\n\r\n"
        with suppress(ConnectionError):
            self.wfile.write(body[:limit])
        self.close_connection = True

    def send_start(self):
        site, start = self.server, 0
        body = site.body
        if site.ranges and "Range" in self.headers:
            start = int(self.headers["Range"][len("bytes=") : -1])
            self.send_response(206)
            self.send_header("Content-Range", f"bytes {start}-{len(body) - 1}/{len(body)}")
        else:
            self.send_response(200)
        if site.sized:
            self.send_header("Content-Length", len(body) - start)
        else:
            self.send_header("Transfer-Encoding", "chunked")
        if site.evidence == "ETag":
            self.send_header("ETag", f'"{zlib.crc32(body)}"')
        elif site.evidence == "Last-Modified":
            self.send_header("Last-Modified", formatdate(zlib.crc32(body) >> 2, usegmt=True))
        for name, value in site.extra_headers.items():
            self.send_header(name, value)
        self.end_headers()
        return body[start:]


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def site():
    with serving(Handler) as site:
        site.body, site.replacement, site.evidence = TEXT, None, "ETag"
        site.ranges, site.sized, site.head_status, site.extra_headers = True, True, None, {}
        site.gets, site.drops, site.busy = [], [], 0
        yield site


@pytest.fixture
def files(tmp_path):
    """Python's own file server, which knows no ranges."""
    with serving(partial(SimpleHTTPRequestHandler, directory=tmp_path / "www")) as site:
        yield site


@pytest.mark.parametrize("sized", [True, False])
@pytest.mark.parametrize("evidence", ["ETag", "Last-Modified", None])
def test_a_changed_file_is_tagged_again(site, tmp_path, evidence, sized):
    site.evidence, site.sized = evidence, sized
    for body, changed in (
        (b"One dog\n", True),
        (b"One dog\n", False),
        (b"One cat\n", True),
        (b"One cat\nGo\n", True),
    ):
        site.body, site.gets = body, []
        run(f"{site.url}/a.txt", tmp_path)
        assert outputs(tmp_path)["a.txt"] == run(stdin=body).stdout
        skipped = bool(evidence) and not changed
        assert statuses(tmp_path) == {"a.txt": "skipped" if skipped else "tagged"}
        assert bool(site.gets) != skipped


def test_a_change_within_the_second_of_last_modified(files, tmp_path):
    path = write(tmp_path / "www/a.txt", "")
    future = path.stat().st_mtime + 1000  # so the second has not passed, however slow the test
    for word in ("cat", "dog"):
        os.utime(write(path, word), (future, future))
        run(f"{files.url}/a.txt", tmp_path / "out")
        assert outputs(tmp_path / "out")["a.txt"].startswith(word.encode())


def test_a_large_file_and_a_folder_without_ranges(files, tmp_path):
    write(tmp_path / "www/in/big.txt", TEXT * (6_000_000 // len(TEXT)))
    write(tmp_path / "www/in/deep/small.txt", "Hello\n")
    run(tmp_path / "www/in", tmp_path / "local")
    run(tmp_path / "www/in/deep", tmp_path / "www/in/old")
    run(f"{files.url}/in/", tmp_path / "folder", "--workers", 2)
    assert outputs(tmp_path / "folder") == outputs(tmp_path / "local")
    run(f"{files.url}/in/deep/*.txt", tmp_path / "glob")
    assert list(outputs(tmp_path / "glob")) == ["small.txt"]
    assert "no such file" in run(f"{files.url}/nowhere.txt", status=1).err


@pytest.mark.parametrize("sized", [True, False])
@pytest.mark.parametrize(("ranges", "evidence"), [(True, "ETag"), (False, "ETag"), (True, None)])
def test_a_dropped_connection_is_taken_up_again(site, ranges, evidence, sized):
    site.ranges, site.evidence, site.sized = ranges, evidence, sized
    resumes = ranges and evidence
    site.drops, site.busy = [9000] * 12 if resumes else [9000, 100, 20_000], 1
    assert run(f"{site.url}/a.txt").out == run(stdin=TEXT).out
    if resumes and sized:
        offsets = [headers["Range"] for _, headers in site.gets[2:]]
        assert offsets == [f"bytes={9000 * number}-" for number in range(1, 13)]


@pytest.mark.parametrize(("ranges", "evidence"), [(True, "ETag"), (False, "ETag"), (True, None)])
def test_a_retry_never_joins_two_versions(site, tmp_path, ranges, evidence):
    site.ranges, site.evidence = ranges, evidence
    site.drops, site.replacement = [9000], TEXT.upper()
    assert "changed while it was being read" in run(f"{site.url}/a", tmp_path, status=1).err
    assert not outputs(tmp_path) and not (tmp_path / "_SUCCESS").exists()


def test_a_query_may_choose_the_file(site, tmp_path):
    site.evidence, site.extra_headers = None, {"Last-Modified": formatdate(0, usegmt=True)}
    for word in ("cat", "dog"):
        site.body = word.encode()
        for folder in ("out", word):
            run(f"{site.url}/get.txt?{word}", tmp_path / folder)
        assert outputs(tmp_path / "out")["get.txt"].startswith(site.body)
    assert json.loads(run("merge", tmp_path / "cat", tmp_path / "dog").out)["shards"] == 2
    urls = [f"{site.url}/get.txt?{word}" for word in ("cat", "dog")]
    assert "its own output folder" in run(*urls, tmp_path / "both", status=2).err


def test_compression_for_the_transfer_does_not_reach_the_output(site, tmp_path):
    site.body, site.head_status = gzip.compress(b"Hello\n"), 500
    site.extra_headers = {"Content-Encoding": "gzip"}
    run(f"{site.url}/a.txt", tmp_path)
    assert outputs(tmp_path) == {"a.txt": b"Hello/INTJ\n"}


def test_a_page_is_a_folder_if_it_links_to_files_below_it(files, tmp_path):
    write(tmp_path / "www/in/a.txt", "Hello\n")
    write(tmp_path / "www/page.html", '<a href="/in/a.txt">Hello</a>\n')
    (tmp_path / "www/empty").mkdir()
    run(f"{files.url}/in", f"{files.url}/page.html", tmp_path / "out")
    assert sorted(outputs(tmp_path / "out")) == ["a.txt", "page.html"]
    assert "links to no file" in run(f"{files.url}/empty/", tmp_path / "out", status=1).err


def test_retries_end(site, tmp_path, monkeypatch):
    monkeypatch.setattr(http_client, "_PAUSES", (0, 0))
    site.ranges, site.drops = False, [9000] * 99
    with pytest.raises(StreamTaggerError, match=r"dropped after 9,000 bytes \(tried 3 times\)"):
        tag_files(f"{site.url}/a.txt", tmp_path, workers=1)


def test_a_query_and_a_password_are_sent_but_never_kept_or_shown(site, tmp_path):
    site.body, site.head_status = GOLD.read_bytes(), 403
    query = f"?X-Credential=SECRET%2Fs3%2F/a.txt&X-Signature={'f' * 400}"
    url = site.url.replace("//", "//ann:SECRET@") + f"/gold.conllu{query}"
    common = "--verbose", "--log-file", "log"
    done = [run(url, "out", *words, *common, cwd=tmp_path) for words in (["--dry-run"], [])]
    assert outputs(tmp_path / "out") == {"gold.conllu": run(GOLD).stdout}
    assert stats_of(tmp_path / "out")["per_shard"][0]["source"] == f"{site.url}/gold.conllu"
    path, headers = site.gets[0]
    assert path == f"/gold.conllu{query}"
    assert headers["Authorization"] == f"Basic {base64.b64encode(b'ann:SECRET').decode()}"
    assert "1 skipped" in run(url.replace("fff", "eee"), "out", cwd=tmp_path).err
    for words in (
        ["train", url, "--kind", "hmm", "--heldout", url, "-o", "m"],
        ["experiment", "curve", GOLD, "--kind", "hmm", "--folds", 2, "--test", url, "--json"],
    ):
        done.append(run(*words, *common, cwd=tmp_path))
    site.body = b"\xff"
    done.append(run(url, "bad", *common, cwd=tmp_path, status=1))
    done.append(run("report", url, "-o", "page", *common, cwd=tmp_path, status=1, verbose=True))
    kept = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    for text in [*kept, *(each.stdout + each.stderr for each in done)]:
        assert b"SECRET" not in text and b"X-Signature" not in text


def test_credentials_come_from_fsspecs_configuration(site, tmp_path):
    settings = json.dumps({"headers": {"Authorization": "Bearer token"}})
    run(f"{site.url}/a.txt", env={**os.environ, "FSSPEC_HTTP": settings})
    assert site.gets[0][1]["Authorization"] == "Bearer token"
    netrc = write(tmp_path / "netrc", "machine 127.0.0.1 login ann password word\n")
    settings = json.dumps({"client_kwargs": {"trust_env": True}})
    run(f"{site.url}/a.txt", env={**os.environ, "FSSPEC_HTTP": settings, "NETRC": str(netrc)})
    assert site.gets[1][1]["Authorization"] == f"Basic {base64.b64encode(b'ann:word').decode()}"


def test_parquet_through_a_dropped_connection(site):
    site.body = run("--output-format", "parquet", stdin=TEXT).stdout
    site.drops = [1000]
    assert run(f"{site.url}/a.parquet").stdout == run(stdin=site.body).stdout
