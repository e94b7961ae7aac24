"""The paths that a command is given: as arguments, and in the file of --files-from."""

from functools import cached_property

from ..._errors import StreamTaggerError
from .arguments import Arguments


class Inputs:
    def __init__(self, arguments: Arguments) -> None:
        self.named: list[str] = getattr(arguments, "inputs", [])
        self.list_file: str | None = getattr(arguments, "files_from", None)

    @cached_property
    def _listed(self) -> list[str] | StreamTaggerError:
        """Read once, since the file may be a pipe."""
        if not self.list_file:
            return []
        from ...formats.tables import table_lines

        try:
            return [line for _, line in table_lines(self.list_file)]
        except StreamTaggerError as error:
            return error

    def listed(self, must_be_readable: bool = True) -> list[str]:
        if isinstance(self._listed, list):
            return self._listed
        if must_be_readable:
            raise self._listed
        return []

    def complete(self) -> list[str]:
        return self.named + self.listed()

    def known(self) -> list[str]:
        """For the guard. A bad list is reported later, when the log is open."""
        return self.named + self.listed(must_be_readable=False)
