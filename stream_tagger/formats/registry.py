"""Lists the formats, and tells a file's format from its name or its content."""

import os
from dataclasses import dataclass
from functools import lru_cache

from .._options import OptionSet, option
from ..storage.compression import CODECS, split_suffix
from .common.base import Format, first_lines
from .common.options import FormatOptions
from .conllu.format import Conllu
from .csts.format import Csts
from .jsonl.format import Jsonl
from .msgpack import Msgpack
from .parquet.format import Parquet
from .spreadsheets.csv import Csv
from .spreadsheets.tsv import Tsv
from .tagged import Tagged
from .text.format import Text
from .tokens import Tokens
from .vertical.format import Vertical
from .vertical.vrt import Vrt
from .wet import Wet
from .xml.format import Xml

DEFAULT_FORMAT = Text()
PLAIN_TEXT = ".txt"
_ALL = (
    DEFAULT_FORMAT,
    Tokens(),
    Tagged(),
    Vertical(),
    Vrt(),
    Parquet(),
    Wet(),
    Xml(),
    Csv(),
    Tsv(),
    Conllu(),
    Jsonl(),
    Msgpack(),
    Csts(),
)

FORMATS: dict[str, Format] = {format.name: format for format in _ALL}
INPUT_FORMATS = tuple(format.name for format in _ALL if format.is_input)
OUTPUT_FORMATS = tuple(format.name for format in _ALL if format.is_output)
# Of two formats that share a suffix, the first has it.
_BY_SUFFIX = {suffix: format for format in reversed(_ALL) for suffix in format.suffixes}


@dataclass(frozen=True)
class _FormatChoice(OptionSet):
    input_format: str | None = option(
        None,
        "default: by the file's name, or else its content; else text",
        "input",
        choices=INPUT_FORMATS,
    )


@dataclass(frozen=True)
class ReadingOptions(FormatOptions, _FormatChoice):
    """Which format to read, and how. A dataclass lists its last base's fields first."""


@lru_cache(1 << 16)
def _suffix_of(name: str) -> str | None:
    """None if it names no format."""
    suffix = os.path.splitext(split_suffix(name)[0])[1].lower()
    return suffix if suffix in _BY_SUFFIX or suffix == PLAIN_TEXT else None


def declared_format(name: str, options: ReadingOptions) -> Format | None:
    """The one that the options give, or else the file's name."""
    if options.input_format:
        return FORMATS[options.input_format]
    return _BY_SUFFIX.get(_suffix_of(name) or "")


def format_of(name: str, head: bytes, options: ReadingOptions) -> Format | None:
    """The declared one, unless another has a claim on a file with these first bytes."""
    if not options.input_format:
        for format in _ALL:
            if format.claims(_suffix_of(name), head, options):
                return format
    return declared_format(name, options)


def format_by_content(head: bytes, options: FormatOptions) -> Format | None:
    """The one that these first bytes seem to have, if any."""
    if not (lines := first_lines(head)):
        return None
    in_order = sorted(_ALL, key=lambda format: format.vagueness)
    return next((format for format in in_order if format.recognises(lines, options)), None)


def output_named_by(name: str, input_name: str) -> Format | None:
    """The format that an output's name asks for. With its input's suffix it asks for no change."""
    suffix = _suffix_of(name)
    if suffix == _suffix_of(input_name):
        return None
    having = [format for format in _ALL if format.is_output and suffix in format.suffixes]
    return min(having, key=lambda format: format.suffixes[0] != suffix, default=None)


def usual_output(format: Format) -> Format:
    return format if format.is_output else FORMATS[format.default_output or Tagged.name]


def looks_like_a_file(name: str) -> bool:
    return split_suffix(name)[1] != "none" or _suffix_of(name) is not None


def output_name(name: str, new_format: Format | None, new_codec: str | None) -> str:
    """An input's name, with suffixes changed only for what is new."""
    stem, codec = split_suffix(name)
    suffix = name[len(stem) :] if new_codec in (None, codec) else CODECS[new_codec].suffixes[0]
    if new_format is not None:
        stem = os.path.splitext(stem)[0] if looks_like_a_file(stem) else stem
        stem += new_format.suffixes[0]
    return stem + suffix
