from collections.abc import Callable
from typing import Any
from xml.parsers.expat import XMLParserType

from ..common.options import FormatOptions

class PassageFinder:
    def __init__(
        self,
        options: FormatOptions,
        parser: XMLParserType,
        send: Callable[[tuple[Any, ...], int], None],
    ) -> None: ...
    def close(self) -> None: ...
