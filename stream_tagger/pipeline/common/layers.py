"""Which layers a job gives, writes and scores, by a batch's names for them."""

from ..._errors import UsageError
from ...formats.common.base import Format
from ...model.model_set import Models
from ...model.tagsets import BATCH_LAYERS, KNOWN, LEMMA, LEMMAS, TAGS
from .options import JobOptions


def layers_on_offer(model: Models, options: JobOptions) -> dict[str, str]:
    """By the names that --fields has for them."""
    offered = {layer: layer for layer in model.tag_layers} | {model.column: TAGS}
    if LEMMA in model.layers or options.lexicon:
        offered[LEMMA] = LEMMAS
    return offered


def asked_layers(model: Models, options: JobOptions) -> tuple[str, ...]:
    """Those that --fields names, if it is given."""
    offered, names = layers_on_offer(model, options), options.field_names
    for name in names:
        if name not in (*offered, KNOWN):
            raise UsageError(
                f"--fields: the model {model.name} has no {name}, only {', '.join(offered)}; "
                "choose a --model with every layer, such as en, or train one with --column all"
            )
    return tuple(offered.get(name, KNOWN) for name in names)


def written_layers(model: Models, options: JobOptions, format: Format) -> tuple[str, ...]:
    """Any model may have lemmas to write, since an input's own analyses may give them."""
    possible = {*layers_on_offer(model, options).values(), LEMMAS}
    available = tuple(layer for layer in BATCH_LAYERS if layer in possible)
    return asked_layers(model, options) or format.usual_layers(available)
