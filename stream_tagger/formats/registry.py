"""Lists the formats, and tells a file's format from its name or its content."""

import os
from dataclasses import dataclass
from functools import lru_cache

from .._options import OptionSet, option
from ..storage.compression import CODECS, split_suffix
from .base import Format
from .conllu import Conllu
from .csts import Csts
from .jsonl import Jsonl
from .msgpack import Msgpack
from .options import FormatOptions
from .tagged import Tagged
from .text import Text
from .tokens import Tokens
from .vertical import Vertical

DEFAULT_FORMAT = Text()
_ALL = (DEFAULT_FORMAT, Tokens(), Tagged(), Vertical(), Conllu(), Jsonl(), Msgpack(), Csts())

FORMATS: dict[str, Format] = {format.name: format for format in _ALL}
INPUT_FORMATS = tuple(format.name for format in _ALL if format.is_input)
OUTPUT_FORMATS = tuple(format.name for format in _ALL if format.is_output)
_BY_SUFFIX = {suffix: format for format in _ALL for suffix in format.suffixes}


@dataclass(frozen=True)
class _FormatChoice(OptionSet):
    input_format: str | None = option(
        None,
        "default: by the file's name or, where tags are needed, its content; else text",
        "input",
        choices=INPUT_FORMATS,
    )


@dataclass(frozen=True)
class ReadingOptions(FormatOptions, _FormatChoice):
    """Which format to read, and how. A dataclass lists its last base's fields first."""


@lru_cache(1 << 16)
def _by_name(name: str) -> Format | None:
    return _BY_SUFFIX.get(os.path.splitext(split_suffix(name)[0])[1].lower())


def declared_format(name: str, options: ReadingOptions) -> Format | None:
    """The one that the options give, or else the file's name."""
    return FORMATS[options.input_format] if options.input_format else _by_name(name)


def format_by_content(head: bytes, options: FormatOptions) -> Format | None:
    """The one that these first bytes plainly have, if any."""
    lines = head[:16384].decode("utf-8-sig", "replace").split("\n")
    whole_lines = lines[:-1] or lines
    lines = [line.strip(" ") for line in whole_lines if line.strip()][:60]
    if not lines:
        return None
    in_order = sorted(_ALL, key=lambda format: format.vagueness)
    return next((format for format in in_order if format.recognises(lines, options)), None)


def usual_output(format: Format) -> Format:
    return format if format.is_output else FORMATS[Tagged.name]


def looks_like_a_file(name: str) -> bool:
    stem, codec = split_suffix(name)
    return codec != "none" or stem.endswith(".txt") or _by_name(name) is not None


def output_name(name: str, new_format: Format | None, new_codec: str | None) -> str:
    """An input's name, with suffixes changed only for what is new."""
    stem, codec = split_suffix(name)
    suffix = name[len(stem) :] if new_codec in (None, codec) else CODECS[new_codec].suffixes[0]
    if new_format is not None:
        stem = os.path.splitext(stem)[0] if looks_like_a_file(stem) else stem
        stem += new_format.suffixes[0]
    return stem + suffix
