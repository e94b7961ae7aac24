"""Turns statistics into one HTML page that needs neither scripts nor a network."""

import math
import os
from collections.abc import Iterator, Mapping
from statistics import median

from ..stats.metrics import commonest_confusions, distribution_shift, percent
from ..stats.statistics import Statistics
from .markup import Markup, bar, element, joined, scrolling, section, table

_STYLE = os.path.join(os.path.dirname(__file__), "data", "report.css")
_SHOWN, _IN_HEAT_MAP, _MOST_ROWS = 20, 24, 200
_LEAST_TOKENS_TO_JUDGE, _OUTLYING_DEVIATIONS, _LEAST_OUTLYING_GAP = 100, 5, 0.02
_RATES = {
    "accuracy": "Accuracy",
    "known_accuracy": "On known words",
    "unknown_accuracy": "On unknown words",
    "unknown_rate": "Unknown rate",
}


def render(stats: Statistics, earlier: Statistics | None = None) -> bytes:
    with open(_STYLE, encoding="utf-8") as file:
        style = element("style", Markup(file.read()))
    started = stats["run"]["started"][:19].replace("T", " ")
    about = f"Model {stats['model']['name']}, started {started} UTC"
    sections = [*_changes(stats, earlier)] if earlier else []
    sections += [*_shards(stats), *_against_gold(stats), *_without_gold(stats), *_throughput(stats)]
    body = joined([
        element("header", element("h1", "Tagging report"), element("p", about, class_="note")),
        *_alerts(stats), _headline(stats), element("main", *sections),
    ])  # fmt: skip
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; '
        "style-src 'unsafe-inline'\">"
        f"<title>Tagging report</title>{style}</head><body>{body}</body></html>\n"
    ).encode("utf-8", "replace")


def _alerts(stats: Statistics) -> Iterator[Markup]:
    failed = [_failure(verdict) for verdict in stats.get("gates", ()) if not verdict["passed"]]
    for text in (*failed, *stats["warnings"][:_SHOWN]):
        yield element("p", text, class_="alert")


def _failure(verdict: Statistics) -> str:
    text = f"The gate {verdict['gate']} failed"
    if verdict.get("on") == "new":
        text += " on the new shards"
    if verdict.get("accepted"):
        text += ", and that was accepted"
    if blamed := verdict.get("shards"):
        text += f". To blame: {', '.join(blamed[:_SHOWN])}"
    return f"{text}."


def _headline(stats: Statistics) -> Markup:
    figures = {name.capitalize(): f"{stats[name]:,}" for name in ("tokens", "sentences", "shards")}
    figures |= {
        title: f"{percent(stats[key])}%" for key, title in _RATES.items() if stats[key] is not None
    }
    if stats["accuracy"] is not None:
        figures["95% interval"] = "–".join(f"{100 * end:.1f}" for end in stats["accuracy_interval"])
    cards = (
        element("div", element("dt", key), element("dd", text)) for key, text in figures.items()
    )
    return element("dl", *cards)


def _first(total: int, shown: int) -> str:
    return f" The first {shown} of {total:,} are shown." * (total > shown)


def _against_gold(stats: Statistics) -> Iterator[Markup]:
    if stats["accuracy"] is None:
        return
    scores = stats["per_tag"]
    yield section(
        "Confusion",
        "Gold tags run down, and the tags given run across. The darker a red cell, the more errors."
        + _first(len(scores), _IN_HEAT_MAP),
        _heat_map(stats["confusion"], list(scores)[:_IN_HEAT_MAP]),
        wide=True,
    )
    rows = (
        [tag, f"{row['gold']:,}", *(percent(row[name]) for name in ("precision", "recall", "f"))]
        for tag, row in list(scores.items())[:_MOST_ROWS]
    )
    yield section(
        "Scores by tag", "In per cent, commonest tag first." + _first(len(scores), _MOST_ROWS),
        table(["Tag", "Gold", "Precision", "Recall", f"F{stats['beta']:g}"], rows),
    )  # fmt: skip
    yield _pairs("Commonest errors", "", ["Gold", "Tagged as"], stats["confusion"])


def _heat_map(confusion: Mapping[str, Mapping[str, int]], tags: list[str]) -> Markup:
    counts = {
        (gold, given): confusion.get(gold, {}).get(given, 0) for gold in tags for given in tags
    }
    worst = max([count for (gold, given), count in counts.items() if gold != given] + [1])

    def cell(gold: str, given: str) -> Markup:
        count = counts[gold, given]
        heat = math.sqrt(count / worst) * (gold != given)
        kind = "right" if gold == given else "hot" if heat > 0.6 else "wrong"
        text = (
            f"{count / 1e6:.0f}M"
            if count >= 1e7
            else f"{count / 1e3:.0f}k"
            if count >= 1e4
            else count
        )
        title = f"{gold} tagged as {given}: {count:,}"
        return element("td", text or "", class_=kind, style=f"--heat:{heat:.2f}", title=title)

    top = element("tr", element("td"), *(element("th", element("span", tag)) for tag in tags))
    rows = (element("tr", element("th", gold), *(cell(gold, tag) for tag in tags)) for gold in tags)
    return scrolling(
        element("table", element("thead", top), element("tbody", *rows), class_="heat")
    )


def _pairs(title: str, note: str, headings: list[str], pairs: dict[str, dict[str, int]]) -> Markup:
    found = commonest_confusions(pairs)
    rows = ([first, second, bar(n / found[0][2], f"{n:,}")] for first, second, n in found[:_SHOWN])
    note += f" {sum(count for _, _, count in found):,} tokens in all."
    return section(title, note, table([*headings, "Tokens"], rows, left=2))


def _without_gold(stats: Statistics) -> Iterator[Markup]:
    tags, words = stats["tag_counts"], stats["unknown_words"]["counts"]
    most = max(tags.values(), default=1)
    rows = [[tag, bar(n / most, f"{n / stats['tokens']:.1%}"), f"{n:,}"] for tag, n in tags.items()]
    yield section(
        "Tag distribution", "The tags that were given." + _first(len(rows), _MOST_ROWS),
        table(["Tag", "Share", "Tokens"], rows[:_MOST_ROWS]),
    )  # fmt: skip
    if stats["close_calls"]:
        note = "The runner-up was within one nat of the chosen tag."
        yield _pairs("Close calls", note, ["Chosen", "Runner-up"], stats["close_calls"])
    if words:
        chips = (
            element("li", element("bdi", word), element("small", f"{count:,}"))
            for word, count in words.items()
        )
        note = "The commonest words that the model never saw. The counts are lower bounds."
        yield section("Unknown words", note, element("ul", *chips, class_="words"), wide=True)


def _throughput(stats: Statistics) -> Iterator[Markup]:
    run, workers = stats["run"], stats["per_worker"]
    most = max([row["tokens"] for row in workers] + [1])
    rows = (
        [row["worker"], bar(row["tokens"] / most, f"{row['tokens']:,}"), f"{row['seconds']:,.1f}",
         f"{row['tokens'] / max(row['seconds'], 0.001):,.0f}"]
        for row in workers[:_MOST_ROWS]
    )  # fmt: skip
    note = f"This run tagged {run['tokens']:,} tokens in {run['seconds']:,.1f} s"
    yield section(
        "Throughput", f"{note}: {run['tokens_per_second']:,} tokens/s.",
        *[table(["Worker", "Tokens", "Busy, s", "Tokens/s"], rows)][: len(workers)], wide=True,
    )  # fmt: skip


def _shards(stats: Statistics) -> Iterator[Markup]:
    if failed := stats["failed"]:
        rows = ([row["shard"], row["error"]] for row in failed[:_MOST_ROWS])
        note = "No figure on this page counts them." + _first(len(failed), _MOST_ROWS)
        yield section("Failed shards", note, table(["Shard", "Error"], rows, left=2), wide=True)
    if odd := list(_outliers(stats)):
        note = "They lie far from the other shards." + _first(len(odd), _MOST_ROWS)
        headings = ["Shard", "Measure", "This shard", "Median"]
        yield section("Outlying shards", note, table(headings, odd[:_MOST_ROWS], left=2), wide=True)


def _outliers(stats: Statistics) -> Iterator[list[str]]:
    """By the median absolute deviation, which the outliers themselves cannot inflate."""
    judged = [row for row in stats["per_shard"] if row["tokens"] >= _LEAST_TOKENS_TO_JUDGE]
    for title, values in {
        "unknown words": {row["shard"]: row["unknown_tokens"] / row["tokens"] for row in judged},
        "accuracy": {
            row["shard"]: row["accuracy"] for row in judged if row["accuracy"] is not None
        },
    }.items():
        if len(values) < 3:
            continue
        middle = median(values.values())
        usual = median(abs(value - middle) for value in values.values())
        for name, value in sorted(values.items(), key=lambda item: -abs(item[1] - middle)):
            if abs(value - middle) > max(_OUTLYING_DEVIATIONS * usual, _LEAST_OUTLYING_GAP):
                yield [name, title, f"{value:.1%}", f"{middle:.1%}"]


def _changes(stats: Statistics, earlier: Statistics) -> Iterator[Markup]:
    def points(name: str, before: float, now: float) -> list[str]:
        return [name, percent(before), percent(now), f"{100 * (now - before):+.2f}"]

    runs = earlier, stats
    rows = [
        [
            key.capitalize(),
            f"{earlier[key]:,}",
            f"{stats[key]:,}",
            f"{stats[key] - earlier[key]:+,}",
        ]
        for key in ("tokens", "sentences", "shards")
    ]
    rows += [
        points(f"{title}, %", earlier[key], stats[key])
        for key, title in _RATES.items()
        if None not in (earlier[key], stats[key])
    ]
    rows.append(["Tokens/s", *(f"{run['run']['tokens_per_second']:,}" for run in runs), ""])
    same = earlier["model"]["hash"] == stats["model"]["hash"]
    note = (
        "The model is the same." if same else f"The model was another: {earlier['model']['name']}."
    )
    new = [
        word
        for word in stats["unknown_words"]["counts"]
        if word not in earlier["unknown_words"]["counts"]
    ]
    note += f" Unknown words new to the list: {', '.join(new[:10])}." * bool(new)
    yield section("What changed", note, table(["", "Before", "Now", "Change"], rows))
    shares = {
        tag: [run["tag_counts"].get(tag, 0) / max(run["tokens"], 1) for run in runs]
        for tag in sorted({*stats["tag_counts"], *earlier["tag_counts"]})
    }
    moved = sorted(shares, key=lambda tag: -abs(shares[tag][1] - shares[tag][0]))[:8]
    shift = distribution_shift(earlier["tag_counts"], stats["tag_counts"])
    yield section(
        "Tags that moved most", f"In per cent of tokens. The distribution shifted by {shift:.4f}.",
        table(["Tag", "Before", "Now", "Change"], (points(tag, *shares[tag]) for tag in moved)),
    )  # fmt: skip
