"""The statistics that a job, `eval` and `merge` all write, and reading them back."""

from typing import TypeVar, cast

from .._errors import StreamTaggerError, reason
from .._escaping import UNSAFE
from ..storage.files import as_os_errors, open_binary
from . import metrics
from .counts import ERROR_WORDS, UNKNOWN_WORDS, UNTAGGED_LANGUAGES, Counts, commonest
from .layers import layer_scores
from .shape import AgainstGold, Figures, Statistics, TextFigures

_Value = TypeVar("_Value")
FORMAT_VERSION = 1
_UNKNOWN_WORDS_SHOWN = 100
_FOREIGN_SHARE = 0.3  # of gold tokens with a tag that the model lacks: too many to be rare tags
# What a stored file may lack. Most came after the first release.
_LATER_KEYS: dict[str, object] = {
    "layers": None,
    "null_texts": 0,
    "error_words": None,
    "empty_shards": [],
    "gates": [],
    "documents": 0,
    "foreign_documents": 0,
    "untagged_documents": 0,
    "untagged_languages": {},
    "languages": {},
    "models": {},
    "provenance": None,
}


def figures_of(counts: Counts, shards: int, beta: float = 1.0) -> Figures:
    counts.keep_commonest_words()
    total = counts.total
    return {
        "version": FORMAT_VERSION,
        "shards": shards,
        **_text_figures(counts, beta),
        "languages": {
            language: _text_figures(own, beta) for language, own in counts.by_language().items()
        },
        "foreign_documents": total("foreign_documents"),
        "untagged_documents": total("untagged_documents"),
        "untagged_languages": commonest(counts[UNTAGGED_LANGUAGES]),
        "null_texts": total("null_texts"),
        "repairs": {name: total(name) for name in ("skipped_lines", "replaced_lines")},
        "warnings": _warnings(counts),
        "counts": {name: dict(sorted(counts[name].items())) for name in sorted(counts.tables)},
    }


def _text_figures(counts: Counts, beta: float) -> TextFigures:
    total = counts.total
    return {
        "documents": total("documents"),
        "sentences": total("sentences"),
        "tokens": total("tokens"),
        "unknown_tokens": total("unknown_tokens"),
        "accuracy": metrics.overall_accuracy(counts),
        "unknown_rate": metrics.share(total("unknown_tokens"), total("tokens")),
        "gold_tokens": total("gold_tokens"),
        "tag_counts": commonest(counts["tags"]),
        **_against_gold(counts, beta),
        "layers": layer_scores(counts),
        "tag_pairs": counts.nested("pairs"),
        "close_calls": counts.nested("close_calls"),
        "sentence_lengths": _in_order(counts["lengths"]),
        "unknown_words": {
            "approximate": True,
            "counts": commonest(counts[UNKNOWN_WORDS], _UNKNOWN_WORDS_SHOWN),
        },
    }


def _against_gold(counts: Counts, beta: float) -> AgainstGold:
    total, share = counts.total, metrics.share
    if not total("gold_tokens"):
        return cast(AgainstGold, dict.fromkeys(AgainstGold.__annotations__))
    known, unknown = counts["known_confusion"], counts["unknown_confusion"]
    confusion = counts.nested("known_confusion", "unknown_confusion")
    accuracy, scores = metrics.accuracy(known, unknown) or 0.0, metrics.per_tag(confusion, beta)
    proposals = total("proposed_right"), total("proposed"), total("gold_tokens")
    return {
        "known_accuracy": metrics.accuracy(known),
        "unknown_accuracy": metrics.accuracy(unknown),
        "confusion": confusion,
        "accuracy_interval": metrics.wilson_interval(accuracy, total("gold_tokens")),
        "sentence_accuracy": share(total("right_sentences"), total("gold_sentences")),
        "beta": beta,
        "macro": metrics.macro_means(scores),
        "per_tag": scores,
        "known_confusion": counts.nested("known_confusion"),
        "unknown_confusion": counts.nested("unknown_confusion"),
        "errors_by_position": _errors(counts.nested("by_position")),
        "errors_by_length": _errors(counts.nested("by_length")),
        "error_words": _error_words(counts),
        "spans": metrics.span_scores(counts.nested("spans")) if counts["spans"] else None,
        "analyser": _analyser_scores(counts) if total("analysed") else None,
        "nbest": metrics.retrieval(*proposals) if total("proposed") else None,
    }


def _analyser_scores(counts: Counts) -> dict[str, float | None]:
    total, share = counts.total, metrics.share
    return {
        "recall": share(total("gold_offered"), total("analysed")),
        "candidates_per_token": share(total("offers"), total("analysed")),
        "accuracy_when_offered": share(total("right_when_offered"), total("gold_offered")),
        "lemma_accuracy": share(total("right_lemmas"), total("lemmas")),
    }


def _error_words(counts: Counts) -> dict[str, dict[str, dict[str, int]]]:
    found: dict[str, dict[str, dict[str, int]]] = {}
    for key, count in commonest(counts[ERROR_WORDS]).items():
        gold, given, word = key.split("\t", 2)
        found.setdefault(gold, {}).setdefault(given, {})[word] = count
    return found


def _in_order(by_number: dict[str, _Value]) -> dict[str, _Value]:
    return {key: by_number[key] for key in sorted(by_number, key=int)}


def _errors(outcomes: dict[str, dict[str, int]]) -> dict[str, dict[str, int]]:
    return {
        key: {"tokens": sum(row.values()), "errors": row.get("wrong", 0)}
        for key, row in _in_order(outcomes).items()
    }


def _warnings(counts: Counts) -> list[str]:
    foreign = metrics.share(counts.total("foreign_gold"), counts.total("gold_tokens")) or 0
    if foreign < _FOREIGN_SHARE:
        return []
    return [
        f"the gold tags seem to be from another tag set: {foreign:.0%} of the tokens have a tag "
        "that the model lacks, so the accuracy means little; choose another --model or a --tag-map"
    ]


def to_json(stats: Statistics) -> bytes:
    """A line for each key, and for each shard: readable, yet made by the fast encoder."""
    import json

    def encode(value: object) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n  " + ",\n  ".join(map(encoder.encode, value)) + "\n ]"
        return encoder.encode(value)

    encoder = json.JSONEncoder(ensure_ascii=False)
    lines = ",\n".join(f' "{key}": {encode(value)}' for key, value in stats.items())
    if not lines.isascii() or "\x7f" in lines:  # the encoder escapes only what JSON demands
        lines = UNSAFE.sub(lambda match: _json_escape(match[0]), lines)
    return f"{{\n{lines}\n}}\n".encode("utf-8", "replace")


def _json_escape(character: str) -> str:
    return character if character == "\n" else f"\\u{ord(character):04x}"


def read_statistics(path: str) -> Statistics:
    import json

    try:
        with open_binary(path) as file, as_os_errors():
            data = file.read()
        stats = json.loads(data)
    except OSError as error:
        raise StreamTaggerError(f"{path}: cannot read: {reason(error)}") from error
    except ValueError as error:
        raise StreamTaggerError(f"{path}: not a statistics file ({error})") from error
    version = stats.get("version") if isinstance(stats, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise StreamTaggerError(
            f"{path}: the statistics have format version {version}, newer than this program reads "
            f"({FORMAT_VERSION}); upgrade stream-tagger"
        )
    wanted = Statistics.__required_keys__
    if version is None or wanted - {*_LATER_KEYS, *stats}:
        raise StreamTaggerError(f"{path}: not a statistics file that stream-tag wrote")
    return cast(Statistics, {**_LATER_KEYS, **stats})
