"""Reads word lists and other small tables, from wherever and however a shard may be stored."""

from collections.abc import Iterator

from .._errors import InputError, StreamTaggerError
from ..storage.encodings import problem_in, without_marks
from ..storage.shards import find_shards
from .registry import ReadingOptions
from .stream import ShardStream
from .tokens import Tokens


def table_lines(path: str) -> Iterator[tuple[int, str]]:
    """The numbered lines, without blank ones."""
    return ((number, line) for number, line in text_lines(path) if line)


def text_lines(path: str) -> Iterator[tuple[int, str]]:
    """Numbered and stripped, each as soon as it arrives."""
    shards = find_shards([path])
    if len(shards) != 1:
        raise StreamTaggerError(f"{path}: one file is needed here")
    try:
        with ShardStream(shards[0], ReadingOptions(input_format=Tokens.name)) as stream:
            for chunk in filter(None, stream.chunks(eager=True)):
                lines = without_marks(chunk.data).splitlines()
                for number, line in enumerate(lines, chunk.first_line):
                    if problem_in(line, stream.encoding):
                        raise InputError("this is not UTF-8 text; save the file as UTF-8", number)
                    yield number, line.strip().decode()
    except InputError as error:
        raise StreamTaggerError(error.in_file(shards[0].label)) from error
