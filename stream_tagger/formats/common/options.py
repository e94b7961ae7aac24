"""The options that say how a format is to be read."""

import re

from ..._errors import UsageError
from ..._options import OptionSet, option, size
from ...storage.compression import CODECS
from ...storage.encodings import canonical_name
from ...text.tokeniser import NEWLINES


class FormatOptions(OptionSet):
    # fmt: off
    encoding: str = option("utf-8", "of files without a byte-order mark", "input", metavar="NAME")
    on_error: str = option(
        "fail", "what to do with invalid bytes and malformed lines", "input",
        choices=("fail", "skip", "replace"))
    split_sentences: bool = option(
        False, "find the sentences in running prose, or in vertical text without breaks", "input")
    newlines: str = option(
        "auto", "whether a single one ends a sentence of prose; auto: after headings and items",
        "input", choices=tuple(NEWLINES))
    join_hyphens: bool = option(
        False, "join words that a line end has broken, in running prose", "input")
    separator: str = option("/", "between word and tag in the tagged format", "input", metavar="S")
    word_column: int = option(1, "of vertical input", "input", least=1, most=1000)
    tag_column: int = option(
        2, "of vertical input, read as gold and replaced; 0 adds a column instead", "input",
        least=0, most=1000)
    lemma_column: int | None = option(
        None, "of vertical input, read as gold and replaced; 0 for none (default: the third is "
        "read if it looks like lemmas, and is kept)", "input", parse=int, least=0, most=1000)
    tabs_only: bool = option(False, "spaces do not separate vertical columns", "input")
    sentence_elements: str | None = option(
        None, "of vertical or XML input, that hold a sentence as s and sentence do", "input",
        metavar="NAMES")
    text_column: int | None = option(
        None, "of a table, that holds raw text", "input", parse=int, least=1, most=1000)
    text_field: str | None = option(
        None, "the field, named column or element to tag, as in data.text or messages.*.content "
        "(default: text, else tokens)", "input", metavar="NAME")
    list_items: str | None = option(
        None, "what the strings are, where that field is a list (default: tokens)", "input",
        choices=("tokens", "paragraphs"))
    field_prefix: str = option("", "for the fields that are added", "input", metavar="S")
    max_line_bytes: int = option(
        64 << 20, "refuse a longer sentence, or line that is not prose", "input",
        parse=size, metavar="SIZE", least=1, most=512 << 20)
    chunk_bytes: int = option(
        2 << 20, "how much a worker takes at once", "input",
        parse=size, metavar="SIZE", least=1, most=256 << 20)
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "encoding", canonical_name(self.encoding))
        if self.separator.split() != [self.separator]:
            raise UsageError("--separator cannot be empty or hold white space")
        if self.text_column and self.text_field:
            raise UsageError("--text-column and --text-field both say where the text is; give one")
        if not re.fullmatch(r"([\w:.-]+(,[\w:.-]+)*)?", self.sentence_elements or ""):
            raise UsageError("--sentence-elements takes names with commas between, as in seg,u")
        if self.word_column == self.tag_column:
            raise UsageError("--word-column and --tag-column are the same; give both")
        if self.lemma_column and self.lemma_column in (self.word_column, self.tag_column):
            raise UsageError(
                "--lemma-column is also the column of the word or the tag; give all three"
            )


class WritingOptions(OptionSet):
    # fmt: off
    compression: str | None = option(
        None, "default: the input's own; none on standard output", "output", choices=tuple(CODECS))
    level: int | None = option(None, "of compression (default: a fast one)", "output", parse=int)
    no_multiword_ranges: bool = option(
        False, "write CoNLL-U without lines such as 3-4, which some tools cannot read", "output")
    whole_tokens: bool = option(
        False, "keep a multiword token as written, as in della, ADP+DET, di+il", "output")
    paragraphs: bool = option(False, "write <p> in VRT", "output")
    no_alternatives: bool = option(
        False, "with --confidence, leave out the other likely tags, which datasets cannot load "
        "from Parquet", "output")
    # fmt: on
