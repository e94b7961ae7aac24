"""Prints results as tables on standard output."""

import sys
from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ...stats.alignment import RAW_TEXT_TITLES, Matches
from ...stats.layers import HEADINGS, layer_rows
from ...stats.metrics import commonest_confusions, percent
from ...stats.shape import Statistics, TagScores, tag_scores_in

_CONFUSIONS_SHOWN = 10


def print_table(
    headings: Sequence[str] | None, rows: Iterable[Sequence[str]], left: int = 1
) -> None:
    """The first `left` columns are aligned left; without headings, all are."""
    table = Table(box=box.SIMPLE_HEAD if headings else None, show_header=bool(headings))
    table.show_edge = table.pad_edge = False
    for at, heading in enumerate(headings or ()):
        table.add_column(_plain(heading), justify="left" if at < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(_plain, row))
    console = Console(width=None if sys.stdout.isatty() else 1000, highlight=False)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def _plain(text: str) -> Text:
    """Text from a corpus is neither markup nor a command to the terminal."""
    return Text("".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text))


def print_evaluation(stats: Statistics, top: int) -> None:
    if (scores := tag_scores_in(stats)) is None:  # the gold has only the other layers
        print_table(HEADINGS, layer_rows(stats["layers"] or {}))
        return
    print_table(None, _headline(stats, scores))
    if stats["layers"]:
        print()
        print_table(HEADINGS, layer_rows(stats["layers"]))
    _print_tags(scores, top)


def _print_tags(stats: TagScores, top: int) -> None:
    names = ("precision", "recall", "f", "specificity", "accuracy")
    scores = list(stats["per_tag"].items())
    rows = [
        [tag, f"{row['gold']:,}", *(percent(row[name]) for name in names)]
        for tag, row in scores[:top]
    ]
    if len(scores) > top:
        rows.append(
            [
                f"{len(scores) - top:,} more (--top)",
                f"{sum(row['gold'] for _, row in scores[top:]):,}",
            ]
        )
    rows.append(["macro mean", "", *(percent(stats["macro"][name]) for name in names)])
    print()
    print_table(
        ["Tag", "Gold", "Precision", "Recall", f"F{stats['beta']:g}", "Specificity", "Accuracy"],
        rows,
    )
    if confusions := commonest_confusions(stats["confusion"]):
        errors = sum(number for _, _, number in confusions)
        print()
        print_table(
            ["Gold", "Tagged as", "Tokens", "% of errors"],
            (
                [gold, given, f"{number:,}", percent(number / errors)]
                for gold, given, number in confusions[:_CONFUSIONS_SHOWN]
            ),
            left=2,
        )


def _headline(stats: Statistics, scores: TagScores) -> list[list[str]]:
    def shown(share: float | None) -> str:
        return "-" if share is None else f"{percent(share)}%"

    low, high = map(percent, scores["accuracy_interval"])
    rows = [
        [
            "Accuracy",
            shown(stats["accuracy"]),
            f"of {stats['gold_tokens']:,} tokens; 95% interval {low} to {high}",
        ]
    ]
    if stats["unknown_rate"] is not None:
        rows.append(["Known words", shown(stats["known_accuracy"])])
        rows.append(
            [
                "Unknown words",
                shown(stats["unknown_accuracy"]),
                f"they are {shown(stats['unknown_rate'])} of the tokens",
            ]
        )
    rows.append(
        ["Whole sentences", shown(stats["sentence_accuracy"]), f"of {stats['sentences']:,}"]
    )

    def retrieval(title: str, f_score: float, precision: float, recall: float) -> list[str]:
        return [title, shown(f_score), f"precision {shown(precision)}, recall {shown(recall)}"]

    if spans := stats["spans"]:
        rows.append(retrieval("Span F1", spans["f1"], spans["precision"], spans["recall"]))
    if paths := stats["nbest"]:
        rows.append(retrieval("M-best F", paths["f"], paths["precision"], paths["recall"]))
    if found := stats["analyser"]:
        rows.append(
            [
                "Analyser recall",
                shown(found["recall"]),
                f"{found['candidates_per_token']:.2f} candidates a token",
            ]
        )
        rows.append(["Right if offered", shown(found["accuracy_when_offered"])])
        rows.append(["Lemmas", shown(found["lemma_accuracy"])])
    return rows


def print_raw_text_scores(scores: Mapping[str, Matches]) -> None:
    rows = (
        [
            RAW_TEXT_TITLES[name],
            *(percent(matches.figures()[share]) for share in ("precision", "recall", "f1")),
            f"{matches.gold:,}",
        ]
        for name, matches in scores.items()
    )
    print_table(["From raw text", "Precision", "Recall", "F1", "Gold"], rows)
