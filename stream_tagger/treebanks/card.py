"""What an installed model says of its data, and its scores on the treebank's test part."""

from .._errors import StreamTaggerError
from .._log import log
from ..model.catalogue import Card
from ..model.mapped import Model
from ..model.treebanks import Treebank
from ..pipeline.common.options import JobOptions
from ..pipeline.raw_text import score_raw_text
from ..pipeline.streaming import evaluate
from ..storage.shards import find_shards
from .parts import Parts


def credit_for(treebank: Treebank, parts: Parts) -> str:
    contributors = treebank.contributors.rstrip(";.")
    return f"{_data(treebank, parts)}, by {contributors}. Licence: {treebank.licence}."


def card_for(model: Model, treebank: Treebank, parts: Parts, tag_map: str | None) -> Card:
    note = (
        f"The scores are for text like the treebank's ({treebank.listed_genres}); "
        "expect less on other text."
    )
    if departure := parts.departure_from(treebank):
        note += f" In the folder that it was installed from, {departure}."
    return {
        "language": treebank.language,
        "data": _data(treebank, parts),
        "licence": licence_of(treebank),
        "genres": treebank.genres.split(),
        "is_pinned": departure is None,
        "note": note,
        "tested_on": f"{treebank.repository} test",
        "accuracy": accuracy_on(parts.paths("test"), model, tag_map),
        "raw_text": raw_text_scores(parts.paths("test"), model, tag_map),
    }


def licence_of(treebank: Treebank) -> str:
    return treebank.licence + (", for non-commercial use only" * treebank.is_non_commercial)


def _data(treebank: Treebank, parts: Parts) -> str:
    release = "(not as pinned)" if parts.departure_from(treebank) else treebank.release
    return f"{treebank.repository} {release}"


def accuracy_on(paths: list[str], model: Model, tag_map: str | None = None) -> dict[str, float]:
    """For each layer, on gold tokens."""
    stats = evaluate(find_shards(paths), model, JobOptions(workers=1, tag_map=tag_map))
    if stats["failed"]:
        raise StreamTaggerError(stats["failed"][0]["error"])
    if layers := stats["layers"]:
        return {layer: round(scores["accuracy"], 4) for layer, scores in layers.items()}
    return {} if stats["accuracy"] is None else {model.column: round(stats["accuracy"], 4)}


def raw_text_scores(paths: list[str], model: Model, tag_map: str | None) -> dict[str, float]:
    try:
        scores = score_raw_text(find_shards(paths), model, JobOptions(), has_own_tags=not tag_map)
    except StreamTaggerError as error:  # that is no reason to lose the training
        log.warning("the model is not scored from raw text: %s", error)
        return {}
    return {name: round(matches.figures()["f1"], 4) for name, matches in scores.items()}
