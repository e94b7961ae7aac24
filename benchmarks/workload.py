"""Builds the workload: real running text, as documents in shuffled order, repeated if need be."""

import json
import random
from collections.abc import Callable, Iterator
from pathlib import Path

import zstandard

from .corpora import corpus

BYTES_A_TOKEN = 5  # near enough to size a workload; a rate uses the job's own count
_DOCUMENT = 2500  # it has lines until it is this long


def _documents(language: str, names: str) -> Iterator[bytes]:
    for path in sorted(corpus(f"untagged/{language}").glob(f"{names}.zst")):
        document = b""
        with zstandard.open(path) as file:
            for line in file.read().splitlines(keepends=True):
                document += line
                if len(document) > _DOCUMENT:
                    yield document
                    document = b""


class Workload:
    def __init__(self, language: str = "en", names: str = "*") -> None:
        self._documents = list(_documents(language, names))

    def _forever(self) -> Iterator[bytes]:
        chance = random.Random(0)
        while True:
            yield from chance.sample(self._documents, len(self._documents))

    def shards(self, tokens: int, count: int) -> Iterator[list[bytes]]:
        """Each one's documents. The same arguments give the same text."""
        stream, size = self._forever(), 0
        for number in range(1, count + 1):
            documents = []
            while size < BYTES_A_TOKEN * tokens * number // count:
                documents.append(next(stream))
                size += len(documents[-1])
            yield documents

    def write(
        self,
        folder: Path,
        tokens: int,
        count: int,
        suffix: str = ".txt.zst",
        render: Callable[[list[bytes]], bytes] | None = None,
    ) -> Path:
        folder.mkdir(parents=True)
        for number, documents in enumerate(self.shards(tokens, count)):
            (folder / f"{number:05}{suffix}").write_bytes((render or as_lines)(documents))
        return folder


def _records(documents: list[bytes]) -> list[dict[str, str]]:
    return [{"id": str(number), "text": text.decode()} for number, text in enumerate(documents)]


def as_lines(documents: list[bytes]) -> bytes:
    return zstandard.compress(b"".join(documents))


def as_json(documents: list[bytes]) -> bytes:
    lines = (json.dumps(record, ensure_ascii=False) + "\n" for record in _records(documents))
    return zstandard.compress("".join(lines).encode())


def as_parquet(documents: list[bytes]) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    sink = pa.BufferOutputStream()
    pq.write_table(pa.Table.from_pylist(_records(documents)), sink, compression="zstd")
    return bytes(sink.getvalue())
