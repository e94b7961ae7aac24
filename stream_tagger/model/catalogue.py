"""Finds the bundled models."""

import mmap
import os
from typing import Any

from .._errors import StreamTaggerError, suggestion
from . import layout

DEFAULT_MODEL = "en-upos"
HOW_TO_TRAIN = """For another language, train on a treebank from https://universaldependencies.org:
  stream-tag train train.conllu --dev dev.conllu --column all -o my.model
  stream-tag --model my.model in/ out/"""
_NO_CARD = {"language": "", "data": "", "note": "", "tested_on": "", "accuracy": {}}
_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_SUFFIX = ".model"


def _folder() -> str:
    in_wheel = os.path.join(_PACKAGE, "bundled")
    return (
        in_wheel if os.path.isdir(in_wheel) else os.path.join(os.path.dirname(_PACKAGE), "models")
    )


def bundled_names() -> list[str]:
    return sorted(
        name.removesuffix(_SUFFIX) for name in os.listdir(_folder()) if name.endswith(_SUFFIX)
    )


def path_of(name_or_path: str) -> str:
    is_bundled = name_or_path in bundled_names()
    return os.path.join(_folder(), name_or_path + _SUFFIX) if is_bundled else name_or_path


def bundled_cards() -> dict[str, dict[str, Any]]:
    """What each says of its language, layers, data and measured accuracy."""
    cards = {}
    for name in bundled_names():
        try:
            with open(path_of(name), "rb") as file:
                data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            header, _ = layout.decode(memoryview(data))
        except (OSError, ValueError) as error:
            raise StreamTaggerError(f"{name}: {error}") from error
        layers = header.get("layers", [header["column"]])
        cards[name] = {**_NO_CARD, **header.get("card", {}), "layers": layers}
    return cards


def locate(name_or_path: str) -> str:
    path = path_of(name_or_path)
    if os.path.exists(path):
        return os.path.abspath(path)
    names = bundled_names()
    error = StreamTaggerError(
        f"{name_or_path}: no such model file, and the bundled models are "
        f"{', '.join(names)}{suggestion(name_or_path, names)}"
    )
    for name, card in bundled_cards().items():
        error.add_note(f"  {name:<8} {card['language']}: {', '.join(card['layers'])}")
    error.add_note(HOW_TO_TRAIN)
    raise error
