"""Finds a model by its name: a bundled one, an installed one, or a file."""

import mmap
import os
import sys
from typing import Any

from .._errors import StreamTaggerError, suggestion
from .._log import log
from . import layout

DEFAULT_MODEL = "en-upos"
FOLDER_VARIABLE = "STREAM_TAGGER_MODELS"
HOW_TO_GET_MORE = """stream-tag models --all lists the languages that stream-tag install can add.
For any other, train on a treebank from https://universaldependencies.org:
  stream-tag train train.conllu --dev dev.conllu --column all -o my.model"""
Card = dict[str, Any]

_NO_CARD = {"language": "", "data": "", "note": "", "tested_on": "", "accuracy": {}}
_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_SUFFIX = ".model"


def _bundled_folder() -> str:
    in_wheel = os.path.join(_PACKAGE, "bundled")
    return (
        in_wheel if os.path.isdir(in_wheel) else os.path.join(os.path.dirname(_PACKAGE), "models")
    )


def installed_folder() -> str:
    """It need not exist. It starts with ~ for a user who has no home."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return os.path.abspath(os.path.expanduser(chosen))
    data = os.environ.get("XDG_DATA_HOME", "")
    if not os.path.isabs(data):
        is_mac = sys.platform == "darwin"
        data = os.path.expanduser("~/Library/Application Support" if is_mac else "~/.local/share")
    return os.path.join(data, "stream-tagger", "models")


def fix_installed_folder() -> None:
    """So that a relative path keeps its meaning when the working folder changes."""
    if os.environ.get(FOLDER_VARIABLE):
        os.environ[FOLDER_VARIABLE] = installed_folder()


def _names_in(folder: str) -> list[str]:
    files = (name for name in os.listdir(folder) if not name.startswith("."))
    return sorted(name.removesuffix(_SUFFIX) for name in files if name.endswith(_SUFFIX))


def bundled_names() -> list[str]:
    return _names_in(_bundled_folder())


def installed_names() -> list[str]:
    try:
        return [name for name in _names_in(installed_folder()) if name not in bundled_names()]
    except OSError:
        return []


def installed_path(name: str) -> str:
    return os.path.join(installed_folder(), name + _SUFFIX)


def stem_of(name_or_path: str) -> str:
    return os.path.basename(name_or_path).removesuffix(_SUFFIX)


def path_of(name_or_path: str) -> str:
    """A file wins over an installed model's name; a folder, such as a corpus's de/, does not."""
    if name_or_path in bundled_names():
        return os.path.join(_bundled_folder(), name_or_path + _SUFFIX)
    if "/" in name_or_path or (os.path.exists(name_or_path) and not os.path.isdir(name_or_path)):
        return name_or_path
    from .languages import code_of
    from .treebanks import treebank_named

    for name in filter(None, (name_or_path, code_of(name_or_path))):  # German means what de does
        if name in bundled_names():
            return path_of(name)
        if name in installed_names():
            return installed_path(name)
    treebank = treebank_named(name_or_path)
    return installed_path(treebank.name) if treebank else name_or_path


def _card_in(path: str, name: str) -> Card:
    try:
        with open(path, "rb") as file:
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        header, _ = layout.decode(memoryview(data))
    except (OSError, ValueError) as error:
        raise StreamTaggerError(f"{name}: {error}") from error
    layers = header.get("layers", [header["column"]])
    return {**_NO_CARD, **header.get("card", {}), "layers": layers}


def bundled_cards() -> dict[str, Card]:
    """What each says of its language, layers, data and measured accuracy."""
    return {name: _card_in(path_of(name), name) for name in bundled_names()}


def installed_cards() -> dict[str, Card]:
    """Likewise. A file that is no model is passed over, with a warning."""
    cards = {}
    for name in installed_names():
        try:
            cards[name] = _card_in(installed_path(name), installed_path(name))
        except StreamTaggerError as error:
            log.warning("%s", error)
    return cards


def locate(name_or_path: str) -> str:
    path = path_of(name_or_path)
    try:
        os.stat(path)
    except PermissionError:
        pass  # opening it will say so
    except (OSError, ValueError):
        raise _missing(name_or_path) from None
    return os.path.abspath(path)


def _missing(name: str) -> StreamTaggerError:
    from shlex import quote

    from .treebanks import treebank_named

    cards = bundled_cards() | installed_cards()
    if treebank := treebank_named(name):
        error = StreamTaggerError(
            f"{name}: this {treebank.language} model is not in {installed_folder()}; "
            f"to get it, run: stream-tag install {quote(name)}"
        )
    elif "," in name:
        error = StreamTaggerError(f"{name}: no such model file; for several, give --models")
    else:
        error = StreamTaggerError(
            f"{name}: no such model file, and the models here are "
            f"{', '.join(cards)}{suggestion(name, list(cards))}"
        )
    for other, card in cards.items():
        error.add_note(f"  {other:<8} {card['language']}: {', '.join(card['layers'])}")
    error.add_note(HOW_TO_GET_MORE)
    return error
