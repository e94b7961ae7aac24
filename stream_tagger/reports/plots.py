"""Draws an experiment's rows."""

import io
import os
from typing import Any

from .._errors import UsageError, import_extra
from .._escaping import visible

_MEASURES = {"accuracy": "all words", "known_accuracy": "known", "unknown_accuracy": "unknown"}
_FORMATS = ("png", "svg", "pdf")


def plot_format(path: str) -> str:
    """Refuses before the experiment what would fail after it."""
    import_extra("matplotlib", "plot")
    format = os.path.splitext(path)[1][1:].lower()
    if format not in _FORMATS:
        raise UsageError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    return format


def draw(result: dict[str, Any], format: str) -> bytes:
    with import_extra("matplotlib", "plot").rc_context({"text.parse_math": False}):
        figure = import_extra("matplotlib.figure", "plot").Figure((11, 4.2), layout="constrained")
        figure.suptitle(f"{result['experiment']}: accuracy in per cent")
        panel = {"domains": _matrix, "curve": _curve}.get(result["experiment"], _points)
        for axes, (measure, title) in zip(figure.subplots(1, 3), _MEASURES.items(), strict=True):
            axes.set_title(title)
            panel(axes, result["rows"], measure)
        image = io.BytesIO()
        figure.savefig(image, format=format, dpi=130)
    return image.getvalue()


def _percentages(rows: list[dict[str, Any]], measure: str) -> list[float]:
    return [float("nan") if row[measure] is None else 100 * row[measure] for row in rows]


def _points(axes: Any, rows: list[dict[str, Any]], measure: str) -> None:
    """The last setting runs along the axis, with a line for each value of the others."""
    *others, last = rows[0]["setting"]
    lines: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        label = ", ".join(f"{name} {row['setting'][name]}" for name in others)
        lines.setdefault(label, []).append(row)
    for label, line in lines.items():
        places = [visible(str(row["setting"][last])) for row in line]
        style = "o" if last in ("fold", "category") else "o-"
        axes.plot(places, _percentages(line, measure), style, label=label)
    axes.set_xlabel(last)
    axes.grid(alpha=0.3)
    if others and measure == "accuracy":
        axes.legend(fontsize="small")


def _curve(axes: Any, rows: list[dict[str, Any]], measure: str) -> None:
    sizes = [row["train_tokens"] / 1000 for row in rows]
    axes.plot(sizes, _percentages(rows, measure), "o-")
    axes.set_xlabel("training tokens, thousands")
    axes.grid(alpha=0.3)
    if measure == "unknown_accuracy":
        rates = axes.twinx()
        rates.plot(sizes, _percentages(rows, "unknown_rate"), "s:", color="grey")
        rates.set_ylabel("unknown rate (dotted)")


def _matrix(axes: Any, rows: list[dict[str, Any]], measure: str) -> None:
    names = list(map(visible, dict.fromkeys(row["setting"]["test"] for row in rows)))
    cells = _percentages(rows, measure)
    image = axes.imshow([cells[at : at + len(names)] for at in range(0, len(cells), len(names))])
    axes.set_xticks(range(len(names)), names, rotation=90 if max(map(len, names)) > 2 else 0)
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel="tested on", ylabel="trained on")
    axes.figure.colorbar(image, shrink=0.7)
