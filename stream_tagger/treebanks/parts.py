"""A treebank's files on this machine, and whether they are the ones that the catalogue pins."""

import hashlib
import os
import re
from typing import NamedTuple

from ..model.treebanks import Treebank

PART = re.compile(r".+-ud-(train|dev|test)(-[\w-]+)?\.conllu")


def blob_hash(data: bytes | bytearray) -> str:
    """As Git names a file's content."""
    digest = hashlib.sha1(b"blob %d\0" % len(data))
    digest.update(data)
    return digest.hexdigest()


def is_web_page(data: bytes | bytearray) -> bool:
    """No treebank starts with markup."""
    return data[:4096].lstrip().startswith(b"<")


def named(part: str, names: list[str] | dict[str, str]) -> list[str]:
    """Those of the files that make up the train, the dev or the test part."""
    return sorted(name for name in names if (found := PART.fullmatch(name)) and found[1] == part)


class Parts(NamedTuple):
    folder: str
    hashes: dict[str, str]  # by the files' names
    train_words: int

    def paths(self, part: str) -> list[str]:
        return [os.path.join(self.folder, name) for name in named(part, self.hashes)]

    def departure_from(self, treebank: Treebank) -> str | None:
        """How they differ from the pinned files, as a warning and the card say it."""
        pinned, release = treebank.files, treebank.release
        others = [name for name in self.hashes if self.hashes[name] != pinned.get(name)]
        if not others:
            is_whole = self.hashes == pinned
            return None if is_whole else f"the dev part of the pinned release {release} is missing"
        counts = f" ({self.train_words:,} words to learn from, not {treebank.train_words:,})"
        size = counts if self.train_words != treebank.train_words else ""  # it may have been cut
        if len(others) == 1 < len(named("train", pinned)) and others == named("train", self.hashes):
            return (
                f"the other files are those of the pinned release {release}, but the train part "
                f"is joined into one, whose hash cannot be checked{size}"
            )
        return f"the files are of another release than the pinned {release}, or were changed{size}"
