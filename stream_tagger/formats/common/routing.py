"""What a reader of records needs of a job with several models."""

from collections import Counter
from collections.abc import Callable
from typing import Protocol

from ...core.batch import Batch


class Routes:
    """Where a chunk's records go."""

    def __init__(self) -> None:
        self.models: list[str | None] = []  # a name for each record, or None if it fits none
        self.untagged = Counter[str]()  # of those that have text, by the language that they give
        self.without_language = 0  # records whose field for it says nothing


AddText = Callable[[Batch, Routes, bytes, object, int, bool], object]  # as a Router's `add_text`


class Router(Protocol):
    """A reader calls one of these for each record, in order. `language` is the field's value."""

    language_field: str | None

    def add_text(
        self, batch: Batch, routes: Routes, text: bytes, language: object, line: int, split: bool
    ) -> None:
        """In place of a tokeniser's `add_document`."""

    def route_tokens(self, routes: Routes, joined: bytes, language: object) -> None:
        """Of ready-made tokens, with spaces between. The reader adds those itself."""
