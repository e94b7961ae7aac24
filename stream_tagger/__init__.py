"""A fast, accurate part-of-speech tagger for large corpora.

The names in `__all__`, and `__version__`, are the public API. Every submodule is private.
"""

from typing import TYPE_CHECKING, Any

from ._errors import StreamTaggerError
from ._version import __version__ as __version__

if TYPE_CHECKING:
    from ._api import Tagger, Token, count_files, install, tag_files, train

__all__ = ["StreamTaggerError", "Tagger", "Token", "count_files", "install", "tag_files", "train"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts without them.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        from . import _api
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith(f"{__name__}."):
            raise
        raise ImportError(
            "this is stream-tagger's source folder, where nothing is compiled yet; "
            "run Python from another folder, or install with: pip install -e ."
        ) from error
    return getattr(_api, name)


def __dir__() -> list[str]:
    return __all__
