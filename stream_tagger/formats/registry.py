"""Lists the formats, and tells a file's format from its name or its content.

Plain text, and the tagged text that it gives, are told and found without importing the others.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from functools import cache, lru_cache

from .._options import OptionSet, option
from ..storage.compression import CODECS, split_suffix
from .common.base import Format, first_lines
from .common.options import FormatOptions
from .tagged import Tagged
from .text.format import Text

DEFAULT_FORMAT = Text()
PLAIN_TEXT = ".txt"
_AT_HAND = {format.name: format for format in (DEFAULT_FORMAT, Tagged())}


@cache
def _all() -> dict[str, Format]:
    from .conllu.format import Conllu
    from .csts.format import Csts
    from .jsonl.format import Jsonl
    from .msgpack import Msgpack
    from .parquet.format import Parquet
    from .spreadsheets.csv import Csv
    from .spreadsheets.tsv import Tsv
    from .tokens import Tokens
    from .vertical.format import Vertical
    from .vertical.vrt import Vrt
    from .wet import Wet
    from .xml.format import Xml

    listed = (
        DEFAULT_FORMAT,
        Tokens(),
        _AT_HAND[Tagged.name],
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
    return {format.name: format for format in listed}


class _Formats(Mapping[str, Format]):
    """Those that pass a test, by their names."""

    def __init__(self, test: Callable[[Format], bool]) -> None:
        self._test = test

    def __getitem__(self, name: str) -> Format:
        if self._test(format := _AT_HAND.get(name) or _all()[name]):
            return format
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        return (name for name, format in _all().items() if self._test(format))

    def __len__(self) -> int:
        return sum(1 for _ in self)


FORMATS = _Formats(lambda format: True)
INPUT_FORMATS = _Formats(lambda format: format.is_input)
OUTPUT_FORMATS = _Formats(lambda format: format.is_output)


class _FormatChoice(OptionSet):
    input_format: str | None = option(
        None,
        "default: by the file's name, or else its content; else text",
        "input",
        choices=INPUT_FORMATS,
    )


class ReadingOptions(FormatOptions, _FormatChoice):
    """Which format to read, and how."""


@lru_cache(64)
def _with_suffix(suffix: str | None) -> Format | None:
    """Of two formats that share it, the first."""
    if not suffix or suffix == PLAIN_TEXT:
        return None
    return next((format for format in _all().values() if suffix in format.suffixes), None)


@lru_cache(1 << 16)
def _suffix_of(name: str) -> str | None:
    """None if it names no format."""
    suffix = os.path.splitext(split_suffix(name)[0])[1].lower()
    return suffix if suffix == PLAIN_TEXT or _with_suffix(suffix) else None


def declared_format(name: str, options: ReadingOptions) -> Format | None:
    """The one that the options give, or else the file's name."""
    if options.input_format:
        return FORMATS[options.input_format]
    return _with_suffix(_suffix_of(name))


def format_of(name: str, head: bytes, options: ReadingOptions) -> Format | None:
    """The declared one, unless another has a claim on a file with these first bytes."""
    declared = declared_format(name, options)
    if options.input_format or (declared is None and is_plain_text(head, options)):
        return declared
    suffix = _suffix_of(name)
    claiming = (format for format in _all().values() if format.claims(suffix, head, options))
    return next(claiming, declared)


def format_by_content(head: bytes, options: FormatOptions) -> Format | None:
    """The one that these first bytes seem to have, if any."""
    if is_plain_text(head, options) or not (lines := first_lines(head)):
        return None
    in_order = sorted(_all().values(), key=lambda format: format.vagueness)
    return next((format for format in in_order if format.recognises(lines, options)), None)


def is_plain_text(head: bytes, options: FormatOptions) -> bool:
    """So plainly that no format need be asked whether it claims or recognises it."""
    is_for_records = options.text_field or options.text_column
    return not is_for_records and _are_lines_of_words(head, options.separator)


@lru_cache(1)  # it is asked several times as a shard is opened
def _are_lines_of_words(head: bytes, separator: str) -> bool:
    if not (lines := first_lines(head)):
        return False
    first, with_separator = lines[0], [line for line in lines if separator in line]
    return (
        first.isprintable()
        and not first.startswith("{")
        and (" " in first or set(first).isdisjoint(",;/"))  # no headings, and no signature
        and not [line for line in lines if line[0] in "<#%" or "\t" in line]  # no markup
        and 2 * len(with_separator) < len(lines)  # no tags
        and not _may_be_columns(lines)
    )


def _may_be_columns(lines: list[str]) -> bool:
    """With spaces between them, and tags in the last."""
    if len(lines) == 1 or any("a" <= line.rsplit(None, 1)[-1][0] <= "z" for line in lines):
        return False
    return len({len(line.split()) for line in lines[:10]}) == 1


def output_named_by(name: str, input_name: str) -> Format | None:
    """The format that an output's name asks for. With its input's suffix it asks for no change."""
    suffix = _suffix_of(name)
    if suffix == _suffix_of(input_name):
        return None
    having = [format for format in OUTPUT_FORMATS.values() if suffix in format.suffixes]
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
