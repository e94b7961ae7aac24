"""The report and the web page, in a real browser."""

import http.client
import json
import re
import shutil
import sys

import pytest
from servers import running
from support import GOLD, made_up_text, run, start, write

pytestmark = pytest.mark.system
MARKUP = "<img/src=x/onerror=alert(1)>"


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


@pytest.fixture(scope="module")
def port():
    words = (
        "serve",
        "--port",
        0,
        "--model",
        "en-upos",
        "--model",
        "it-upos",
        "--max-request-bytes",
        2000,
    )
    with start(*words) as process:
        yield int(re.search(rb"http://127\.0\.0\.1:(\d+)/", process.stderr.readline())[1])
        process.kill()


def test_the_report(page, tmp_path):
    for number in range(5):
        write(tmp_path / f"in/{number}.tagged", made_up_text(200, number, tagged=True))
    run(tmp_path / "in", tmp_path / "before")
    write(tmp_path / "in/odd.tagged", f"{MARKUP}/<img> qzx/X\n" * 100)
    write(tmp_path / "in/<img>.tagged", b"\xff")
    run(tmp_path / "in", tmp_path / "now", status=1)
    run(
        "report",
        tmp_path / "now",
        "--compare",
        tmp_path / "before/_stats.json",
        "-o",
        tmp_path / "r.html",
    )
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "r.html").as_uri())
    assert requests == [page.url]
    for title, text in {
        "What changed": "+200",
        "Failed shards": "<img>.tagged",
        "Outlying shards": "odd.tagged",
        "Confusion": "NOUN",
        "Scores by tag": "<img>",
        "Tag distribution": "%",
        "Close calls": "NOUN",
        "Unknown words": MARKUP,
        "Throughput": "tokens/s",
    }.items():
        assert text in page.locator(f"section:has(h2:text-is('{title}'))").inner_text()


@pytest.mark.parametrize("text", ["", "Plain text.\n"])
def test_a_report_without_gold_tags(tmp_path, text):
    run("--stats", tmp_path / "s.json", stdin=text)
    run("report", tmp_path / "s.json", "-o", tmp_path / "r.html")
    assert (
        "Tag distribution" in (html := (tmp_path / "r.html").read_text())
        and "Confusion" not in html
    )


def test_the_web_page(page, port):
    from playwright.sync_api import expect

    page.goto(f"http://127.0.0.1:{port}/")
    expect(page.locator(".alternative").first).to_contain_text("%")
    page.get_by_label("Model").select_option("it-upos")
    page.get_by_label("Text").fill("La porta della casa")
    expect(page.locator(".tag")).to_have_text(["DET", "NOUN", "ADP", "DET", "NOUN"])
    page.get_by_label("Text").fill("long " * 1000)
    expect(page.get_by_role("status")).to_contain_text("larger than 2,000 bytes")
    page.get_by_label("Text").fill(MARKUP + "w" * 200)
    expect(page.locator(".word").first).to_have_text("<")


def post(port, body, address="127.0.0.1", **headers):
    connection = http.client.HTTPConnection(address, port)
    connection.request(
        "POST", "/api/tag", body if isinstance(body, str) else json.dumps(body), headers
    )
    response = connection.getresponse()
    return response.status, json.load(response)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has more loopback addresses")
def test_another_loopback_address_serves_itself_and_no_stranger():
    with running("serve", "--host", "127.0.0.2", "--port", 0, "--model", "en-upos") as process:
        port = int(re.search(rb"127\.0\.0\.2:(\d+)/", process.stderr.readline())[1])
        assert post(port, {"text": "a"}, "127.0.0.2")[0] == 200
        assert post(port, {"text": "a"}, "127.0.0.2", Host="example.com")[0] == 400


def test_the_route(port):
    status, answer = post(port, {"text": "Hello"})
    [token] = answer["tokens"]
    assert (status, answer["model"], token["tag"], token["end"]) == (200, "en-upos", "INTJ", 5)
    assert token["confidence"] + sum(token["alternatives"].values()) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        ({"text": "a", "model": "en-xpos"}, {}, 400),
        ({"text": "a", "model": str(GOLD)}, {}, 400),
        ({"text": 1}, {}, 400),
        ("[" * 1900, {}, 400),
        ({"text": "a" * 2000}, {}, 413),
        ({"text": "a"}, {"Host": "example.com"}, 400),
    ],
    ids=range(6),
)
def test_refusals(port, body, headers, status):
    found, answer = post(port, body, **headers)
    assert found == status and answer["error"]
