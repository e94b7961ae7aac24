"""Finds a treebank in a folder that holds an unpacked release."""

import os
import re
from glob import escape, glob

from .._errors import StreamTaggerError, reason
from ..model.treebanks import Treebank, treebanks
from .parts import PART, Parts, blob_hash, is_web_page, named

_WORD = re.compile(rb"^\d+\t", re.MULTILINE)  # as the catalogue counts them


def paths_in(place: str, treebank: Treebank) -> list[str]:
    """The place may also be the treebank's own folder, or the one above an unpacked release."""
    start = next(iter(treebank.files)).partition("-ud-")[0]
    for folder in (treebank.repository, "", f"*/{treebank.repository}"):
        paths = sorted(glob(os.path.join(escape(place), folder, f"{start}-ud-*")))
        if paths := [path for path in paths if PART.fullmatch(os.path.basename(path))]:
            if len(folders := sorted(set(map(os.path.dirname, paths)))) > 1:
                raise StreamTaggerError(f"--from: choose one of {', '.join(folders)}")
            return paths
    return []


def parts_in(place: str, treebank: Treebank) -> Parts:
    if not os.path.isdir(place):
        cause = "unpack it first" if os.path.exists(place) else "there is no such folder"
        raise StreamTaggerError(f"{place}: --from takes a folder or a URL; {cause}")
    if not (paths := paths_in(place, treebank)):
        same_language = (other for other in treebanks() if other.code == treebank.code)
        others = ", ".join(other.name for other in same_language if paths_in(place, other))
        offer = f"; it has {others}, which you may name instead" if others else ""
        raise StreamTaggerError(f"{place}: cannot find the files of {treebank.repository}{offer}")
    folder = os.path.dirname(paths[0])
    names = _without_repeats(list(map(os.path.basename, paths)))
    hashes, words = {}, {}
    for name in names:
        hashes[name], words[name] = _hash_and_words(os.path.join(folder, name), treebank)
    if missing := _missing(hashes, treebank):
        raise StreamTaggerError(f"{folder}: cannot find {', '.join(missing)}")
    return Parts(folder, hashes, sum(words[name] for name in named("train", names)))


def _without_repeats(names: list[str]) -> list[str]:
    """A joined train part holds all that its pieces do."""
    train = named("train", names)
    joined = [name for name in train if name.endswith("-train.conllu")]
    return [*(joined or train), *named("dev", names), *named("test", names)]


def _missing(hashes: dict[str, str], treebank: Treebank) -> list[str]:
    """Another release may have other pieces, but the pinned one's must all be there."""
    missing = []
    for part in ("train", "test"):
        if all(hashes[name] == treebank.files.get(name) for name in named(part, hashes)):
            missing += [name for name in named(part, treebank.files) if name not in hashes]
    return missing


def _hash_and_words(path: str, treebank: Treebank) -> tuple[str, int]:
    """Only its shape shows that a file which is not the pinned one is whole."""
    try:
        with open(path, "rb") as file:
            data = file.read()
    except OSError as error:
        raise StreamTaggerError(f"{path}: cannot read: {reason(error)}") from error
    if (found := blob_hash(data)) != treebank.files.get(os.path.basename(path)):
        if is_web_page(data):
            raise StreamTaggerError(f"{path}:1: this is a web page, and no treebank; get it again")
        if not data.endswith(b"\n"):
            line = data.count(b"\n") + 1
            raise StreamTaggerError(f"{path}:{line}: the file is cut short; get it again")
    return found, sum(1 for _ in _WORD.finditer(data))
