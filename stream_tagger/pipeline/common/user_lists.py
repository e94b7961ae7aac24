"""The lexicon and the abbreviations that a Tagger is loaded with."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any

from ..._log import log
from ...model.mapped import Model
from ...storage.locations import absolute
from ...tagging.analyser import Analyser
from .lexicons import checked_abbreviations, read_abbreviations, read_lexicon

StrPath = str | os.PathLike[str]


class UserLists:
    """Read once, and then shared by threads."""

    def __init__(
        self, model: Model, lexicon: StrPath | None, abbreviations: StrPath | Iterable[str] | None
    ) -> None:
        # Paths are kept absolute, since a job or another process reads the files again.
        self.keywords: dict[str, str | list[str]] = {}  # that give the same lists
        self.analyser: Analyser | None = None
        self.abbreviations: list[str] = []
        if lexicon is not None:
            self.analyser, warning = read_lexicon(os.fspath(lexicon), model)
            self.keywords["lexicon"] = absolute(os.fspath(lexicon))
            if warning:
                log.warning("%s", warning)
        if isinstance(abbreviations, str | os.PathLike):
            self.abbreviations = read_abbreviations(os.fspath(abbreviations))
            self.keywords["abbreviations"] = absolute(os.fspath(abbreviations))
        elif abbreviations is not None and (words := checked_abbreviations(abbreviations)):
            self.keywords["abbreviations"] = self.abbreviations = words

    def job_options(self, files: ExitStack) -> dict[str, Any]:
        """A job takes only files, so a list becomes one, which lasts as long as the stack."""
        if not isinstance(self.keywords.get("abbreviations"), list):
            return dict(self.keywords)
        from tempfile import TemporaryDirectory

        folder = files.enter_context(TemporaryDirectory(prefix="stream-tagger-"))
        with open(os.path.join(folder, "abbreviations"), "w", encoding="utf-8") as file:
            file.writelines(f"{word}\n" for word in self.abbreviations)
        return {**self.keywords, "abbreviations": file.name}
