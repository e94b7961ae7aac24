"""Text that is already tokenised: a sentence a line, with white space between its words."""

from .common.base import Reader, Setup
from .common.lines import LineFormat, RawLineReader, require_tokeniser


class Tokens(LineFormat):
    name = "tokens"
    suffixes = (".tokens", ".tok")
    is_output = False

    def reader(self, setup: Setup) -> Reader:
        from .common.loops.lines import scan_tokens

        require_tokeniser(setup)
        return RawLineReader(setup, scan_tokens)
