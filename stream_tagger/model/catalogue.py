"""Finds the bundled models."""

import os

from .._errors import StreamTaggerError, suggestion

DEFAULT_MODEL = "en-upos"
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


def locate(name_or_path: str) -> str:
    path = path_of(name_or_path)
    if not os.path.exists(path):
        names = bundled_names()
        raise StreamTaggerError(
            f"{name_or_path}: no such model file, and the bundled models are "
            f"{', '.join(names)}{suggestion(name_or_path, names)}"
        )
    return os.path.abspath(path)
