"""Downloads a treebank's pinned files, and keeps those that have the right hash."""

import os
from collections.abc import Iterator
from contextlib import suppress

from .._errors import InputError, StreamTaggerError, reason
from ..model.treebanks import Treebank
from ..storage.compression import decompressed
from ..storage.download import Download
from ..training.corpus.data import ShowProgress
from .parts import Parts, blob_hash, is_web_page
from .store import downloads_of, store

HOST = "https://raw.githubusercontent.com/UniversalDependencies"
_PIECE = 1 << 18
_LARGEST = 400 << 20  # a file is held in memory until it is checked; the host allows 100 MB


def address_of(name: str, treebank: Treebank, mirror: str | None) -> str:
    base, mark, query = (mirror or HOST).partition("?")
    return f"{base.rstrip('/')}/{treebank.repository}/{treebank.commit}/{name}{mark}{query}"


def not_yet_fetched(treebank: Treebank) -> list[str]:
    """A kept file is checked each time, since the catalogue or the disk may have changed it."""

    def is_kept(name: str) -> bool:
        with suppress(OSError), open(os.path.join(downloads_of(treebank), name), "rb") as file:
            return blob_hash(file.read()) == treebank.files[name]
        return False

    return [name for name in treebank.files if not is_kept(name)]


def fetch(
    names: list[str], treebank: Treebank, mirror: str | None, show_progress: ShowProgress
) -> Parts:
    for number, name in enumerate(names):
        address, data = address_of(name, treebank, mirror), bytearray()
        try:
            for piece in _pieces(address, is_named_by_user=mirror is not None):
                data += piece
                if len(data) > _LARGEST:
                    raise OSError(0, "the answer is far too long to be the file")
                show_progress(f"fetching {name}: {len(data) / 1e6:.1f} MB", number / len(names))
            _check(data, treebank.files[name])
        except (OSError, InputError) as error:
            cause = reason(error) if isinstance(error, OSError) else error.cause
            raise _failure(f"{address}: {cause}", treebank, mirror) from error
        store(os.path.join(downloads_of(treebank), name), data)
    return Parts(downloads_of(treebank), treebank.files, treebank.train_words)


def _pieces(address: str, is_named_by_user: bool) -> Iterator[bytes]:
    """The user's headers may hold a token that is meant for another server."""
    with Download(address, sends_configured_headers=is_named_by_user) as download:
        pieces = iter(lambda: download.read(_PIECE), b"")
        yield from decompressed(pieces, "")[1]  # a proxy may compress it unasked


def _check(data: bytearray, wanted: str) -> None:
    if (found := blob_hash(data)) == wanted:
        return
    if is_web_page(data):
        cause = "the answer is a web page, such as a network's login page"
    else:
        cause = f"the answer, of {len(data):,} bytes, is cut short or another file"
    raise OSError(0, f"{cause}, and is not used (its hash is {found}, and not {wanted})")


def _failure(message: str, treebank: Treebank, mirror: str | None) -> StreamTaggerError:
    name = treebank.code if treebank.default else treebank.name
    error = StreamTaggerError(
        f"{message}; try again, or without a network: stream-tag install {name} --from FOLDER"
    )
    addresses = "".join(f"\n  {address_of(file, treebank, mirror)}" for file in treebank.files)
    error.add_note(
        "FOLDER is an unpacked release of Universal Dependencies, or has these files in "
        f"{treebank.repository}/:{addresses}"
    )
    return error
