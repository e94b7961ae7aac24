"""Turns statistics into one HTML page that needs neither scripts nor a network."""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from statistics import median

from ..stats.languages import rows_in
from ..stats.layers import HEADINGS, TITLES, layer_rows
from ..stats.metrics import commonest_confusions, distribution_shift, percent
from ..stats.shape import Confusion, ShardRow, Statistics, TextFigures, tag_scores_in
from .languages import language_heading, languages_table
from .markup import Markup, bar, fill, joined, section, style_sheet, table
from .summary import summary

_SHOWN, _IN_HEAT_MAP, _MOST_ROWS, _EXAMPLES = 20, 24, 200, 6
_LEAST_TOKENS_TO_JUDGE, _OUTLYING_DEVIATIONS, _LEAST_OUTLYING_GAP = 100, 5, 0.02


def render(stats: Statistics, earlier: Statistics | None = None) -> bytes:
    sections = [_changes(stats, earlier)] if earlier else []
    if stats["models"]:
        sections += [languages_table(stats), *_shards(stats), *_by_language(stats, earlier)]
    else:
        sections += [_moved_tags(stats, earlier)] if earlier else []
        sections += [*_shards(stats), *_against_gold(stats), *_without_gold(stats)]
    sections.append(_throughput(stats))
    page = fill(
        "page",
        style=style_sheet(),
        summary=summary(stats),
        figures=_headline(stats),
        sections=joined(sections),
    )
    return f"<!doctype html>\n{page}\n".encode("utf-8", "replace")


def _by_language(stats: Statistics, earlier: Statistics | None) -> Iterator[Markup]:
    """Their tags and words would mean little together."""
    for language, figures in stats["languages"].items():
        yield language_heading(language, stats)
        if earlier and language in earlier["languages"]:
            yield _moved_tags(figures, earlier["languages"][language])
        yield from _against_gold(figures)
        yield from _without_gold(figures)


def _sizes(stats: Statistics) -> dict[str, int]:
    return {"Tokens": stats["tokens"], "Sentences": stats["sentences"], "Shards": stats["shards"]}


def _rates(stats: Statistics) -> dict[str, float]:
    """Those that the run has."""
    rates = {
        "Accuracy": stats["accuracy"],
        "On known words": stats["known_accuracy"],
        "On unknown words": stats["unknown_accuracy"],
        "Unknown rate": stats["unknown_rate"],
    }
    return {title: rate for title, rate in rates.items() if rate is not None}


def _headline(stats: Statistics) -> Markup:
    figures = {title: f"{size:,}" for title, size in _sizes(stats).items()}
    figures |= {title: f"{percent(rate)}%" for title, rate in _rates(stats).items()}
    if scores := tag_scores_in(stats):
        figures["95% interval"] = "–".join(
            f"{100 * end:.1f}" for end in scores["accuracy_interval"]
        )
    return joined(fill("figure", title=title, value=value) for title, value in figures.items())


def _first(total: int, shown: int) -> str:
    return f" The first {shown} of {total:,} are shown." if total > shown else ""


def _against_gold(stats: TextFigures) -> Iterator[Markup]:
    if stats["layers"]:
        note = "In per cent. All tags are right when UPOS, XPOS and the universal features are."
        yield section("Layers", note, table(HEADINGS, layer_rows(stats["layers"])), wide=True)
    if (found := tag_scores_in(stats)) is None:
        return
    scores = found["per_tag"]
    yield _errors(found["confusion"], stats["error_words"])
    yield section(
        "Confusion",
        "Gold tags run down, and the tags given run across. The darker a red cell, the more errors."
        + _first(len(scores), _IN_HEAT_MAP),
        _heat_map(found["confusion"], list(scores)[:_IN_HEAT_MAP]),
        wide=True,
    )
    rows = (
        [tag, f"{row['gold']:,}", *(percent(row[name]) for name in ("precision", "recall", "f"))]
        for tag, row in list(scores.items())[:_MOST_ROWS]
    )
    note = "In per cent, commonest tag first." + _first(len(scores), _MOST_ROWS)
    headings = ["Tag", "Gold", "Precision", "Recall", f"F{found['beta']:g}"]
    yield section("Scores by tag", note, table(headings, rows))


def _errors(confusion: Confusion, words: dict[str, Confusion] | None) -> Markup:
    headings = ["Gold", "Tagged as"]
    if not words:
        return _pairs("Commonest errors", "", headings, confusion)

    def examples(gold: str, given: str) -> Markup:
        found = words.get(gold, {}).get(given, {})
        return _words(dict(islice(found.items(), _EXAMPLES)))

    note = "Each has its commonest words, whose counts are lower bounds."
    return _pairs("Commonest errors", note, headings, confusion, examples)


def _words(counts: Mapping[str, int]) -> Markup:
    items = (fill("word", word=word, count=f"{count:,}") for word, count in counts.items())
    return fill("words", words=joined(items))


def _heat_map(confusion: Mapping[str, Mapping[str, int]], tags: list[str]) -> Markup:
    counts = {
        (gold, given): confusion.get(gold, {}).get(given, 0) for gold in tags for given in tags
    }
    worst = max([count for (gold, given), count in counts.items() if gold != given] + [1])

    def cell(gold: str, given: str) -> Markup:
        count = counts[gold, given]
        if gold == given:
            heat, kind = 0.0, "right"
        else:
            heat = math.sqrt(count / worst)
            kind = "hot" if heat > 0.6 else "wrong"
        return fill(
            "heat_cell",
            kind=kind,
            heat=f"{heat:.2f}",
            gold=gold,
            given=given,
            count=f"{count:,}",
            text=_briefly(count),
        )

    def row(gold: str) -> Markup:
        return fill("heat_row", gold=gold, cells=joined(cell(gold, given) for given in tags))

    headings = joined(fill("heat_heading", tag=tag) for tag in tags)
    return fill("heat_map", headings=headings, rows=joined(map(row, tags)))


def _briefly(count: int) -> str:
    if count >= 1e7:
        return f"{count / 1e6:.0f}M"
    if count >= 1e4:
        return f"{count / 1e3:.0f}k"
    return str(count) if count else ""


def _pairs(
    title: str,
    note: str,
    headings: list[str],
    pairs: dict[str, dict[str, int]],
    examples: Callable[[str, str], Markup] | None = None,
) -> Markup:
    found, rows = commonest_confusions(pairs), []
    for first, second, count in found[:_SHOWN]:
        words = [examples(first, second)] if examples else []
        rows.append([first, second, *words, bar(count / found[0][2], f"{count:,}")])
    headings = [*headings, "Words"] if examples else headings
    note += f" {sum(count for _, _, count in found):,} tokens in all."
    content = table([*headings, "Tokens"], rows, left=len(headings), stack=examples is not None)
    return section(title, note, content, wide=examples is not None)


def _without_gold(stats: TextFigures) -> Iterator[Markup]:
    tags, words = stats["tag_counts"], stats["unknown_words"]["counts"]
    most = max(tags.values(), default=1)
    rows = [[tag, bar(n / most, f"{n / stats['tokens']:.1%}"), f"{n:,}"] for tag, n in tags.items()]
    note = "The tags that were given." + _first(len(rows), _MOST_ROWS)
    yield section("Tag distribution", note, table(["Tag", "Share", "Tokens"], rows[:_MOST_ROWS]))
    if stats["close_calls"]:
        note = "The runner-up was over a third as likely as the chosen tag."
        yield _pairs("Close calls", note, ["Chosen", "Runner-up"], stats["close_calls"])
    if words:
        note = "The commonest words that the model never saw. The counts are lower bounds."
        yield section("Unknown words", note, _words(words), wide=True)


def _throughput(stats: Statistics) -> Markup:
    run, workers = stats["run"], stats["per_worker"]
    most = max([row["tokens"] for row in workers] + [1])
    rows = []
    for row in workers[:_MOST_ROWS]:
        tokens, seconds = row["tokens"], row["seconds"]
        share, speed = bar(tokens / most, f"{tokens:,}"), tokens / max(seconds, 0.001)
        rows.append([row["worker"], share, f"{seconds:,.1f}", f"{speed:,.0f}"])
    note = (
        f"This run tagged {run['tokens']:,} tokens in {run['seconds']:,.1f} s: "
        f"{run['tokens_per_second']:,} tokens/s."
    )
    content = table(["Worker", "Tokens", "Busy, s", "Tokens/s"], rows) if rows else Markup()
    return section("Throughput", note, content, wide=True)


def _shards(stats: Statistics) -> Iterator[Markup]:
    if failed := stats["failed"]:
        rows = ([row["shard"], row["error"]] for row in failed[:_MOST_ROWS])
        note = "No figure on this page counts them." + _first(len(failed), _MOST_ROWS)
        yield section("Failed shards", note, table(["Shard", "Error"], rows, left=2), wide=True)
    odd = [] if stats["models"] else list(_outliers(stats["per_shard"], ""))
    for language in stats["languages"]:
        odd += _outliers(rows_in(language, stats["per_shard"]), f", in {language}")
    if odd:
        note = "They lie far from the other shards." + _first(len(odd), _MOST_ROWS)
        headings = ["Shard", "Measure", "This shard", "Median"]
        yield section("Outlying shards", note, table(headings, odd[:_MOST_ROWS], left=2), wide=True)


def _outliers(rows: list[ShardRow], where: str) -> Iterator[list[str]]:
    """By the median absolute deviation, which the outliers themselves cannot inflate."""
    judged = [row for row in rows if row["tokens"] >= _LEAST_TOKENS_TO_JUDGE]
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
                yield [name, title + where, f"{value:.1%}", f"{middle:.1%}"]


def _points(name: str, before: float, now: float) -> list[str]:
    return [name, percent(before), percent(now), f"{100 * (now - before):+.2f}"]


def _changes(stats: Statistics, earlier: Statistics) -> Markup:
    runs = earlier, stats
    sizes, rates, layers = _sizes(earlier), _rates(earlier), earlier["layers"] or {}
    rows = [
        [title, f"{sizes[title]:,}", f"{now:,}", f"{now - sizes[title]:+,}"]
        for title, now in _sizes(stats).items()
    ]
    rows += [
        _points(f"{title}, %", rates[title], now)
        for title, now in _rates(stats).items()
        if title in rates
    ]
    rows += [
        _points(f"{TITLES[layer]}, %", layers[layer]["accuracy"], now["accuracy"])
        for layer, now in (stats["layers"] or {}).items()
        if layer in layers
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
    if new:
        note += f" Unknown words new to the list: {', '.join(new[:10])}."
    return section("What changed", note, table(["", "Before", "Now", "Change"], rows))


def _moved_tags(stats: TextFigures, earlier: TextFigures) -> Markup:
    runs = earlier, stats
    shares = {
        tag: [run["tag_counts"].get(tag, 0) / max(run["tokens"], 1) for run in runs]
        for tag in sorted({*stats["tag_counts"], *earlier["tag_counts"]})
    }
    moved = sorted(shares, key=lambda tag: -abs(shares[tag][1] - shares[tag][0]))[:8]
    shift = distribution_shift(earlier["tag_counts"], stats["tag_counts"])
    note = f"In per cent of tokens. The distribution shifted by {shift:.4f}."
    rows = (_points(tag, *shares[tag]) for tag in moved)
    return section("Tags that moved most", note, table(["Tag", "Before", "Now", "Change"], rows))
