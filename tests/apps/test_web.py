"""The web page and its routes, in a real browser."""

import http.client
import json
import math
import re
import shutil
import sys
from itertools import combinations, starmap

import pytest
from servers import running
from support import GOLD, MARKUP, ROOT, run, start

pytestmark = pytest.mark.system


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
        "--model",
        "en",
        "--max-request-bytes",
        2000,
    )
    with start(*words) as process:
        yield int(re.search(rb"http://127\.0\.0\.1:(\d+)/", process.stderr.readline())[1])
        process.kill()


def test_the_web_page(page, port):
    from playwright.sync_api import expect

    page.goto(f"http://127.0.0.1:{port}/")
    expect(page.locator(".alternative").first).to_contain_text("%")
    page.get_by_label("Model").select_option("it-upos")
    page.get_by_label("Text").fill("La porta della casa")
    expect(page.locator(".tag")).to_have_text(["DET", "NOUN", "ADP", "DET", "NOUN"])
    expect(page.locator(".lemma")).to_have_count(0)
    page.get_by_label("Model").select_option("en")
    page.get_by_label("Text").fill("Two dogs")
    expect(page.locator(".lemma")).to_have_text(["two", "dog"])
    expect(page.locator(".xpos")).to_have_text(["CD", "NNS"])
    expect(page.locator(".feature").last).to_have_text("Number=Plur")
    page.get_by_label("Text").fill("long " * 1000)
    expect(page.get_by_role("status")).to_contain_text("larger than 2,000 bytes")
    page.get_by_label("Text").fill(MARKUP + "w" * 200)
    expect(page.locator(".word").first).to_have_text("<")


def test_the_legend_and_the_download(page, port):
    from playwright.sync_api import expect

    text = "Oh, Ann can't book two tables for $5 because they are very busy. And the light is bad."
    page.goto(f"http://127.0.0.1:{port}/")
    page.get_by_label("Model").select_option("en")
    page.get_by_label("Text").fill(text)
    expect(page.get_by_label("Legend")).to_contain_text("interjection")
    keys = page.locator(".key:not(.doubtful)")
    assert set(keys.all_inner_texts()) == set(page.locator(".tag").all_inner_texts())
    styles = keys.evaluate_all("keys => keys.map(key => getComputedStyle(key).backgroundColor)")
    colours = [list(map(int, re.findall(r"\d+", style))) for style in styles]
    assert len(colours) > 14 and min(starmap(math.dist, combinations(colours, 2))) > 50
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CoNLL-U").click()
    words = "--model", "en", "--input-format", "jsonl", "--output-format", "conllu"
    assert download.value.suggested_filename == "tagged.conllu"
    assert download.value.path().read_text() == run(*words, stdin=json.dumps({"text": text})).out


def test_the_page_names_the_languages_and_offers_installed_models(page, tmp_path, monkeypatch):
    from playwright.sync_api import expect

    shutil.copy(ROOT / "models/it.model", tmp_path / "it-isdt.model")
    shutil.copy(ROOT / "tests/release-1/hmm.model", tmp_path / "mine.model")
    monkeypatch.setenv("STREAM_TAGGER_MODELS", str(tmp_path))
    with running("serve", "--port", 0) as process:
        page.goto(re.search(r"http://\S+", process.stderr.readline().decode())[0])
        options = page.locator("option")
        expect(options.first).to_have_text("English (en-upos)")
        assert options.all_inner_texts()[-3:] == ["Portuguese (pt)", "Italian (it-isdt)", "mine"]
        page.get_by_label("Model").select_option("it-isdt")
        page.get_by_label("Text").fill("Le case")
        expect(page.locator(".lemma")).to_have_text(["il", "casa"])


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
