"""The web page and its routes, in a real browser."""

import http.client
import json
import math
import re
import shlex
import shutil
import signal
import sys
from functools import partial
from itertools import combinations, starmap

import pytest
from servers import running
from support import GOLD, MARKUP, ROOT, run, start, write

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def port():
    models = [f"--model={name}" for name in ("en-upos", "it-upos", "en", "en-xpos")]
    words = "serve", "--port", 0, *models, "--max-request-bytes", 2000
    with start(*words) as process:
        yield int(re.search(rb"http://127\.0\.0\.1:(\d+)/", process.stderr.readline())[1])
        process.kill()


def put(page, model, text):
    page.get_by_label("Model").select_option(model)
    page.get_by_label("Text").fill(text)
    page.wait_for_selector("#output[aria-busy=false]", state="attached")


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CoNLL-U").click()
    assert download.value.suggested_filename == "tagged.conllu"
    return download.value.path().read_text()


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
    page.get_by_label("Text").fill(MARKUP + "w" * 200)
    expect(page.locator(".word").first).to_have_text("<")


@pytest.mark.parametrize("page", [1200], indirect=True)
def test_the_legend_and_the_download(page, port):
    from playwright.sync_api import expect

    text = "Oh, Ann can't book two tables for $5 because they are very busy. And the light is bad."
    page.goto(f"http://127.0.0.1:{port}/")
    put(page, "en", text)
    expect(page.get_by_label("Legend")).to_contain_text("interjection")
    drawn = page.locator(".tag, .xpos, .alternative").all_text_contents()
    listed = page.locator(".key:not(.doubtful)").all_text_contents()
    assert set(listed) == {label.split()[0] for label in drawn}
    keys = page.locator(".key[style]")
    styles = keys.evaluate_all("keys => keys.map(key => getComputedStyle(key).backgroundColor)")
    colours = [list(map(int, re.findall(r"\d+", style))) for style in styles]
    assert len(colours) > 14 and min(starmap(math.dist, combinations(colours, 2))) > 50
    words = "--model", "en", "--input-format", "jsonl", "--output-format", "conllu"
    assert downloaded(page) == run(*words, stdin=json.dumps({"text": text})).out


def test_the_words_and_their_legend(page, port):
    from playwright.sync_api import expect

    page.goto(f"http://127.0.0.1:{port}/")
    expect(page.locator(".word").first).to_be_in_viewport()
    put(page, "it-upos", "😀 La porta della casa, dammela!")
    expect(page.get_by_role("status")).to_contain_text("Words: 5. Tags: 11.")
    expect(page.locator(".whole")).to_have_text(["della", "dammela"])
    della = page.locator("li:has(.whole)").first
    expect(della.locator(".word")).to_have_text(["di", "la"])
    whole, di, la = (part.bounding_box() for part in della.locator(".whole, .word").all())
    assert whole["y"] + whole["height"] <= di["y"] == la["y"]
    assert whole["x"] < di["x"] < la["x"] < whole["x"] + whole["width"]

    put(page, "en-xpos", "1948 שלום עולם")
    number, peace, world = (word.bounding_box()["x"] for word in page.locator(".word").all())
    assert number > peace > world

    put(page, "en-xpos", "The dogs barked at us. " * 60)
    for at in (1, 181, 355):
        page.locator(".token").nth(at).click()
        expect(page.get_by_label("Legend")).to_be_in_viewport(ratio=0.99)
        expect(page.locator("#chosen")).to_have_text("dogs — NNS = noun, plural")
    expect(page.get_by_label("Legend")).to_contain_text("VBDverb, past")
    page.get_by_role("button", name="Tag", exact=True).focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#keys")).to_be_hidden()


@pytest.mark.parametrize("page", [360], indirect=True)
def test_back_and_reload_keep_the_model_and_the_text(page, port):
    from playwright.sync_api import expect

    home = f"http://127.0.0.1:{port}/"
    page.goto(home)
    put(page, "it-upos", "della")
    for leave in (page.reload, lambda: (page.goto(f"{home}api/models"), page.go_back())):
        leave()
        expect(page.locator(".word")).to_have_text(["di", "la"])
        expect(page.get_by_label("Model")).to_have_value("it-upos")
    assert page.url == f"{home}?model=it-upos"
    page.goto(f"{home}?model=de")
    expect(page.get_by_role("status")).to_contain_text("has no model de. Choose another")
    put(page, "en", "Dogs")
    expect(page.locator(".lemma")).to_have_text(["dog"])


@pytest.mark.parametrize("page", [360], indirect=True)
def test_a_text_that_is_too_long_gets_a_command_that_tags_it(page, port, tmp_path):
    from playwright.sync_api import expect

    page.goto(f"http://127.0.0.1:{port}/")
    put(page, "it-upos", text := "È già lì. " * 170)  # too many bytes, but not characters
    expect(page.get_by_role("status")).to_contain_text("the limit is 2,000. Shorten it")
    expect(page.get_by_role("button", name="Download")).to_be_disabled()
    write(tmp_path / "text.txt", text)
    run(*shlex.split(page.locator("#status code").inner_text())[1:], cwd=tmp_path)
    assert (tmp_path / "tagged.conllu").read_text().count("# text = È già lì.\n") == 170


def answer_as_a_proxy(status, route, _request):
    route.fulfill(status=status, body="<h1>Sorry</h1>")


@pytest.mark.parametrize("page", [1200], indirect=True)
def test_a_slow_a_failing_and_a_stopped_server(page):
    from playwright.sync_api import expect

    status, button = page.get_by_role("status"), page.get_by_role("button", name="Download")
    tag = page.get_by_role("button", name="Tag", exact=True)
    page.clock.install()
    with running("serve", "--port", 0, "--model", "en-upos", "--model", "it-upos") as process:
        page.goto(re.search(r"http://\S+", process.stderr.readline().decode())[0])
        put(page, "en-upos", "Dogs bark")
        process.send_signal(signal.SIGSTOP)
        with page.expect_request("**/page.json"):
            page.get_by_label("Text").fill("della")
            expect(button).to_be_disabled()
        page.clock.fast_forward(3000)
        expect(status).to_contain_text("slow to answer")
        with page.expect_event("requestfailed"):  # its answer would be the earlier model's
            page.get_by_label("Model").select_option("it-upos")
        page.clock.fast_forward(31_000)
        expect(status).to_contain_text("has not answered in 30 seconds")
        expect(page.locator(".word")).to_have_count(0)
        process.send_signal(signal.SIGCONT)
        for code, message in {502: "could not be read (status 502)", 413: "too long"}.items():
            page.route("**/page.json", partial(answer_as_a_proxy, code), times=1)
            tag.click()
            expect(status).to_contain_text(message)
        tag.click()
        expect(page.locator(".word")).to_have_text(["di", "la"])
    assert "1-2\tdella" in downloaded(page)
    tag.click()
    expect(status).to_contain_text("cannot be reached. Check that stream-tag serve is still")
    expect(button).to_be_disabled()


@pytest.mark.parametrize("page", [360], indirect=True)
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
        commands = page.evaluate("fetch('api/models').then((answer) => answer.json())")["commands"]
        assert "--model it-isdt --" in commands["it-isdt"]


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
        ({"text": "a", "model": "cs"}, {}, 400),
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
