"""Each odd answer that HTTP allows, or that servers give, from a script on 127.0.0.1."""

import gzip
import json
import os
import random
from contextlib import ExitStack, suppress
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler
from typing import NamedTuple

import pytest
import zstandard
from servers import serving
from support import made_up_text, outputs, run

from stream_tagger import StreamTaggerError, tag_files
from stream_tagger.storage import http_client
from stream_tagger.storage.download import Download

pytestmark = pytest.mark.system
TEXT = made_up_text(50).encode()
SIZE = len(TEXT)
STRONG, WEAK, DATED = (
    {"ETag": '"a"'},
    {"ETag": 'W/"a"'},
    {"Last-Modified": formatdate(0, usegmt=True)},
)


class Answer(NamedTuple):
    body: bytes = TEXT
    headers: dict = STRONG
    status: int = 200
    framing: str = "length"  # or chunks, or none
    cut: int | None = None  # bytes of the body after which the connection drops


def part(start, end=SIZE, size=SIZE, headers=STRONG, **others):
    headers = {**headers, "Content-Range": f"bytes {start}-{end - 1}/{size}"}
    return Answer(TEXT[start:end], headers, 206, **others)


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def log_message(self, *details):
        pass

    def do_GET(self):
        self.server.seen.append(self)
        body, headers, status, framing, cut = self.server.answer(self)
        self.send_response_only(status)
        framings = {"length": {"Content-Length": len(body)}, "none": {}}
        framings["chunks"] = {"Transfer-Encoding": "chunked"}
        for name, value in {
            "Date": self.date_time_string(),
            **framings[framing],
            **headers,
        }.items():
            self.send_header(name, value)
        self.send_header("Connection", "close")
        self.end_headers()
        body = body[:cut]
        if framing == "chunks":
            body = (b"%x\r\n%b\r\n" % (len(body), body)) * bool(body) + b"0\r\n\r\n" * (cut is None)
        with suppress(ConnectionError):
            self.wfile.write(body if self.command == "GET" else b"")

    do_HEAD = do_GET


@pytest.fixture
def site(monkeypatch):
    """Starts a server with a function that answers, or with its answers in turn."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ExitStack() as servers:

        def start(*answers):
            def in_turn(request):
                return answers[min(len(server.seen), len(answers)) - 1]

            server = servers.enter_context(serving(Handler))
            server.seen, server.answer = [], answers[0] if callable(answers[0]) else in_turn
            return server

        yield start


@pytest.fixture
def waits(monkeypatch):
    asked = []
    monkeypatch.setattr(http_client, "sleep", asked.append)
    return asked


def fetched(server):
    with Download(f"{server.url}/a.txt") as download:
        return download.read()


def unsatisfiable(size):
    return Answer(b"", {"Content-Range": f"bytes */{size}"} if size else {}, 416)


DROPPED = Answer(framing="chunks", cut=100)
WHOLE = {
    "a range ends early": [DROPPED, part(100, cut=50), part(150)],
    "without a length": [DROPPED, part(100, cut=50, framing="none"), part(150)],
    "less than was asked": [DROPPED, part(100, 200), part(200, 300), part(300)],
    "no size is ever given": [DROPPED, part(100, size="*"), unsatisfiable(None)],
    "dropped after the last byte": [DROPPED._replace(cut=SIZE), unsatisfiable(SIZE)],
    "a range omits the date": [DROPPED._replace(headers=STRONG | DATED), part(100)],
    "the date is all there is": [DROPPED._replace(headers=DATED), part(100, headers={})],
    "a range omits its ETag": [DROPPED, part(100, headers={})._replace(body=b"x" * 9), Answer()],
    "a range that nobody asked for": [part(0, 100), part(100)],
    "not ready yet": [Answer(b"Wait", status=202), Answer()],
    "a character set as the coding": [Answer(headers={"Content-Encoding": "UTF-8"})],
    "chunks overrule a length": [Answer(headers={"Content-Length": 5}, framing="chunks")],
}


@pytest.mark.parametrize("name", WHOLE)
def test_the_file_comes_whole(site, waits, name):
    server = site(*WHOLE[name])
    assert fetched(server) == TEXT and len(server.seen) == len(WHOLE[name])
    for request in server.seen:
        assert ("Range" in request.headers) == ("If-Range" in request.headers)


REFUSED = {
    "dropped after 150": [DROPPED, part(100, cut=50), part(150, cut=0)],
    "202 Accepted, and not with the file": [Answer(b"Wait", status=202)],
    "203": [Answer(status=203)],
    "204 No Content, and not with the file": [Answer(b"", status=204)],
    "Content-Encoding: br, which": [Answer(headers={"Content-Encoding": "br"})],
    "Content-Encoding: deflate": [Answer(headers={"Content-Encoding": "gzip, deflate"})],
    "another range": [DROPPED, part(90)],
    "more than it announced": [DROPPED, part(100, 200)._replace(body=TEXT[100:])],
    "changed": [DROPPED, unsatisfiable(50)],
    "changed while": [DROPPED, part(100, headers={"ETag": '"b"'})],
    "it changed": [Answer(cut=100), part(100, size=SIZE + 1)],
    "not HTTP": [Answer(headers={"Location": "ftp://127.0.0.1/a"}, status=302)],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_anything_else_is_refused(site, waits, cause):
    with pytest.raises(OSError, match=cause):
        fetched(site(*REFUSED[cause]))


@pytest.mark.parametrize(
    "validators",
    [WEAK, WEAK | DATED, {**STRONG, **DATED, "Date": DATED["Last-Modified"]}],
    ids=["weak", "weak and dated", "modified this second"],
)
def test_only_a_strong_validator_joins_two_answers(site, waits, validators):
    server = site(Answer(headers=validators, cut=100), Answer(TEXT.upper(), validators))
    with pytest.raises(OSError, match="changed while"):
        fetched(server)
    assert "Range" not in server.seen[1].headers


def test_whatever_befalls_the_answers_the_file_is_whole_or_refused(site, waits):
    chance = random.Random(0)

    def answer(request):
        start = int(request.headers.get("Range", "bytes=0-")[6:-1])
        framing = chance.choice(["length", "chunks", "none"][: 3 if start else 2])
        cut = chance.choice([None, 0, chance.randrange(SIZE), SIZE])
        if start >= SIZE:
            return unsatisfiable(SIZE)
        if not start or chance.random() < 0.2:
            return Answer(framing=framing.replace("none", "chunks"), cut=cut)
        end, size = (
            chance.choice([SIZE, chance.randint(start + 1, SIZE)]),
            chance.choice([SIZE, "*"]),
        )
        return part(start, end, size, framing=framing, cut=cut)

    server, results = site(answer), []
    for _ in range(100):
        with suppress(OSError):
            results.append(fetched(server))
    assert set(results) == {TEXT} and len(results) > 80


def test_a_cut_in_an_answer_without_a_length_shows_against_the_size(site, tmp_path):
    server = site(
        lambda asked: Answer(framing="none", cut=100) if asked.command == "GET" else Answer()
    )
    with pytest.raises(StreamTaggerError, match=f"only 100 of its {SIZE:,} bytes came"):
        tag_files(f"{server.url}/a.txt", tmp_path, workers=1)


def test_under_a_weak_etag_the_content_says_whether_to_skip(site, tmp_path):
    server = site(lambda request: Answer(body, WEAK))
    for body, status in ((b"cat", "tagged"), (b"cat", "skipped"), (b"dog", "tagged")):
        [row] = tag_files(f"{server.url}/a.txt", tmp_path, workers=1)["per_shard"]
        assert row["status"] == status and outputs(tmp_path)["a.txt"].startswith(body)


def test_a_compressed_file_that_is_compressed_again_for_the_transfer(site, tmp_path):
    server = site(Answer(gzip.compress(zstandard.compress(b"Hello")), {"Content-Encoding": "gzip"}))
    tag_files(f"{server.url}/a.zst", tmp_path, workers=1)
    assert zstandard.decompress(outputs(tmp_path)["a.zst"]) == b"Hello/INTJ\n"


@pytest.mark.parametrize(
    ("headers", "wait", "said"),
    [
        ({"Retry-After": 7}, 7, "waiting 7 s, as it asks"),
        ({"Retry-After": formatdate(30, usegmt=True), "Date": DATED["Last-Modified"]}, 30, "30 s"),
        ({"Retry-After": 3600}, 120, "waiting 120 s, our limit; it asks for 3600 s"),
        ({"Retry-After": "soon"}, 0, ""),
    ],
)
def test_retry_after(site, waits, caplog, headers, wait, said):
    assert fetched(site(Answer(b"", headers, 429), Answer())) == TEXT
    assert waits == [wait] and said in caplog.text


def test_a_worker_says_that_it_waits(site, tmp_path):
    def answer(request):
        is_first = [(each.command, each.path) for each in server.seen].count(("GET", "/a.txt")) == 1
        busy = is_first and (request.command, request.path) == ("GET", "/a.txt")
        return Answer(b"", {"Retry-After": 1}, 503) if busy else Answer(TEXT * 30)

    server = site(answer)
    said = run(f"{server.url}/a.txt", f"{server.url}/b.txt", tmp_path, "--workers", 2).err
    assert said.count("/a.txt: the server answered 503 Service Unavailable; waiting 1 s") == 1


def folder_pages(request):
    links = {"/in": ["a.txt", "deep/"], "/in/deep": ["./b.txt"]}.get(request.path.rstrip("/"))
    if links:
        page = "".join(f'<a href="{link}">' for link in links)
        return Answer(page.encode(), {"Content-Type": "text/html"})
    return Answer(b"Hello\n") if request.path.endswith(".txt") else Answer(b"", {}, 404)


def test_no_configured_header_reaches_another_origin(site, tmp_path):
    def redirect(request):
        there = other.url + request.path.removeprefix("/moved")
        location = there if request.path.startswith("/moved") else f"/moved{request.path}"
        return Answer(b"", {"Location": location}, 302)

    other, first = site(folder_pages), site(redirect)
    settings = {"headers": {"X-Key": "1"}, "client_kwargs": {"headers": {"x-other": "2"}}}
    run(f"{first.url}/in/", tmp_path, env={**os.environ, "FSSPEC_HTTP": json.dumps(settings)})
    assert sorted(outputs(tmp_path)) == ["a.txt", "deep/b.txt"]
    for server, values in ((first, ("1", "2")), (other, (None, None))):
        sent = {(each.headers["X-Key"], each.headers["X-Other"]) for each in server.seen}
        assert sent == {values}


@pytest.mark.parametrize("status", [404, 204, 503])
def test_a_subfolder_that_cannot_be_listed_is_not_passed_over(site, waits, tmp_path, status):
    def answer(request):
        fails = request.path.rstrip("/") == "/in/deep" and is_broken
        return Answer(b"", {}, status) if fails else folder_pages(request)

    server, is_broken = site(answer), True
    with pytest.raises(StreamTaggerError, match=f"answered {status} .*/in/deep"):
        tag_files(f"{server.url}/in/", tmp_path, workers=1)
    assert len(waits) == (5 if status == 503 else 0)
    is_broken = False
    assert tag_files(f"{server.url}/in/", tmp_path, workers=1)["shards"] == 2


def test_links_as_pages_write_them(site, tmp_path, caplog):
    def answer(request):
        if request.path.rstrip("/") == "/in":
            return Answer(page, {"Content-Type": "text/html"})
        return Answer(b"Hi") if request.path == "/in/a&b.txt" else Answer(b"", {}, 404)

    server, page = site(answer), b'<a href="a&amp;b.txt"><a class=x href=bare.txt>'
    tag_files(f"{server.url}/in/", tmp_path, workers=1)
    assert list(outputs(tmp_path)) == ["a&b.txt"] and "such as bare.txt, are not" in caplog.text
    page = b'<a href="gone.txt">'
    with pytest.raises(StreamTaggerError, match=r"/in/gone.txt: the server answered 404"):
        tag_files(f"{server.url}/in/", tmp_path, workers=1)
