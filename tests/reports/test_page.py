"""The report, in a real browser."""

import json

import pytest
from support import GOLD, MARKUP, made_up_text, run, write

pytestmark = pytest.mark.system

# The heat map alone may scroll sideways. A word or a count is broken if it has a second line.
CUT_OFF = """() => [...document.querySelectorAll(".scroll:not(:has(.heat)), dl div")]
    .filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.textContent)"""
BROKEN = """() => [...document.querySelectorAll(".words bdi, .words small, dd")].filter((box) => {
    const range = new Range();
    range.selectNodeContents(box);
    return range.getClientRects().length > 1;
}).map((box) => box.textContent)"""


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
    top = page.locator("header").inner_text()
    assert top.startswith("Failed 6 shards finished, and 1 failed") and "en-upos (crf" in top
    for title, text in {
        "Commonest errors": MARKUP,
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
    assert page.evaluate(CUT_OFF) == page.evaluate(BROKEN) == []


def multiplied(figures, factor):
    if isinstance(figures, dict):
        return {name: multiplied(value, factor) for name, value in figures.items()}
    return figures * factor if type(figures) is int else figures


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    """A usual one; and one with counts in the billions, and very long unknown words."""
    root = tmp_path_factory.mktemp("report")
    run("eval", GOLD, "--model", "en", "--stats", root / "small.json")
    stats = json.loads((root / "small.json").read_text())
    stats["unknown_words"]["counts"] |= {"counterrevolutionaries": 12, "w" * 200: 12}
    for name in ("tokens", "tag_counts", "error_words", "unknown_words", "layers", "per_tag"):
        stats[name] = multiplied(stats[name], 1_000_003)
    large = write(root / "large.json", json.dumps(stats))
    run("report", large, "--compare", root / "small.json", "-o", root / "large.html")
    run("report", root / "small.json", "-o", root / "small.html")
    return root


def test_words_and_counts_stay_whole_and_in_sight(page, reports):
    for name, longer_than_a_line in {"small.html": [], "large.html": ["w" * 200]}.items():
        page.goto((reports / name).as_uri())
        assert page.locator("td .words small").count()
        assert page.evaluate(CUT_OFF) == []
        assert page.evaluate(BROKEN) == longer_than_a_line


@pytest.mark.parametrize("text", ["", "Plain text.\n"])
def test_a_report_without_gold_tags(tmp_path, text):
    run("--stats", tmp_path / "s.json", stdin=text)
    run("report", tmp_path / "s.json", "-o", tmp_path / "r.html")
    assert (
        "Tag distribution" in (html := (tmp_path / "r.html").read_text())
        and "Confusion" not in html
    )


@pytest.mark.parametrize(
    ("words", "status", "verdict"),
    [
        ([], 0, "Finished</strong> 1 shard finished. No gate was set."),
        (["--min-tokens", 1], 0, "Passed</strong> 1 shard finished. Every gate passed."),
        (["--min-tokens", 9], 3, "Failed</strong> 1 shard finished. 1 gate failed."),
        (
            ["--min-tokens", 9, "--accept"],
            0,
            "Passed</strong> 1 shard finished. 1 gate failed, and",
        ),
    ],
)
def test_the_verdict_is_the_commands(tmp_path, words, status, verdict):
    run("--stats", tmp_path / "s.json", "--split-sentences", *words, stdin="Hi", status=status)
    run("report", tmp_path / "s.json", "-o", tmp_path / "r.html")
    assert verdict in (html := (tmp_path / "r.html").read_text()) and "--split-sentences" in html
