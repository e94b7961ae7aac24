"""What a format provides. Most build on lines.py, and override little."""

from codecs import BOM_UTF8
from collections.abc import Callable, Collection, Container, Hashable, Iterable, Iterator, Mapping
from functools import lru_cache
from io import BytesIO
from itertools import islice
from typing import Any, NamedTuple

from ..._errors import InputError
from ...core.batch import Batch
from ...core.vector import count_newlines
from ...model.tagsets import FEATS, KNOWN, LEMMAS, TAGS, XPOS
from ...storage.source import Source
from ...text.tokeniser import Tokeniser
from .options import FormatOptions, WritingOptions
from .routing import Router, Routes

# The fields that tagging may add beside the tags are these, and the other layers.
CONFIDENCE, PATHS = "confidence", "paths"
MODEL = "model"  # of a record, where a job has several
# What else an output may be able to hold.
FILE_FIELDS, PARAGRAPHS, WHOLE_TOKENS = "file fields", "paragraphs", "whole tokens"
OTHER_LAYERS = frozenset({XPOS, FEATS, LEMMAS})
UNCORRECTED = "uncorrected"  # among the gold layers: leave out a lemma that corrects its word
ALL_FIELDS = OTHER_LAYERS | {KNOWN, CONFIDENCE, PATHS}
_USUAL_LINES = 100  # that are looked at


class Chunk(NamedTuple):
    """Whole sentences, in bytes that the format's reader understands."""

    data: bytes
    first_line: int
    part: int = 1  # of that line. Only prose is cut inside one
    ends_in_line: bool = False  # the next chunk goes on with its last line


class Setup(NamedTuple):
    """What a reader and a writer are made for."""

    options: FormatOptions
    column: str  # of a treebank, that the tags belong in
    tokeniser: Tokeniser | None = None  # None where only an input with gold tags is of use
    layers: tuple[str, ...] = (TAGS,)  # to write, in this order, as far as a batch has them
    fields: frozenset[str] = frozenset()  # that every output has
    gold: frozenset[str] = frozenset()  # the other layers whose gold is wanted
    in_place: bool = False  # the output has the input's format, so it keeps all else that is there
    copies_fields: bool = False  # as the output's format does
    header: Hashable = None  # what the input's format made of the file's start
    writing: WritingOptions = WritingOptions()
    router: Router | None = None  # in place of the tokeniser, where a job has several models
    first_fields: tuple[str, ...] = ()  # the input's `first_fields`, for an output with headings
    provenance: Mapping[str, Any] = {}  # what tags the text

    @property
    def reads_raw_text(self) -> bool:
        return self.tokeniser is not None or self.router is not None


class Repair(NamedTuple):
    """What --on-error did about bad input."""

    line: int
    cause: str
    action: str  # "skipped" or "replaced"
    lines: int = 1
    size: int = 0  # bytes skipped

    def __str__(self) -> str:
        return f"{self.line}: {self.cause.partition(' (')[0]}; {self.action}"


class SurfaceWord(NamedTuple):
    form: str
    lemma: str
    upos: str
    xpos: str
    feats: str


class SurfaceToken(NamedTuple):
    """A token as the raw text had it, and the words that it stands for."""

    text: str
    words: tuple[SurfaceWord, ...]
    space_after: bool
    opens_paragraph: bool


Record = dict[str, Any]  # the user's own fields, as JSON would have them
Annotated = tuple[list[str], dict[str, list[str]]]  # a sentence's words and gold layers
FileFields = dict[str, str | None]  # its row of --metadata; all are None if it has no row
Description = dict[str, str | list[str]]  # a document's fields; nested ones have dotted names


class Document(NamedTuple):
    sentence: int  # its first, or the next one if it is empty
    line: int  # counted from 0 in the batch
    fields: Description


class Outline(NamedTuple):
    documents: list[Document]
    paragraphs: list[int]  # the first sentence of each


def id_field(names: Container[str]) -> str:
    """Among a record's or a table's own."""
    for name in ("id", "ID", "Id"):
        if name in names:
            return name
    return "id"


class Findings:
    """What a reader found in one chunk, beside what it put in the batch."""

    def __init__(self, text_field: str = "text") -> None:
        self.text_field = text_field  # where its records have their text
        self.repairs: list[Repair] = []
        self.is_altered = False  # the batch's text is not quite the chunk's
        self.may_hold_results = True  # of an earlier tagging, beside its tags
        self.null_texts = 0
        self.warning: str | None = None  # that its text may be misread, and the way out
        self.retokenised: dict[int, Annotated] = {}  # the records whose text was tokenised anew
        self.routes = Routes()
        self.file_fields: FileFields = {}
        self.field_names: list[str] | None = None  # if every record of the input has the same
        self.outline: Outline | None = None  # if neither its records nor the batch give that
        self.starts_in_line = self.ends_in_line = False  # which a neighbouring chunk shares

    @property
    def documents(self) -> int:
        """How many records it has, if those are documents."""
        return 0

    def records(self) -> list[Record]:
        """Empty, unless they have fields of their own."""
        return []

    def describing_records(self) -> list[Record]:
        """They may lack their text, and whatever cannot be put into words."""
        return self.records()

    def records_with(self, paths: Collection[str]) -> list[Record]:
        """They may lack any field in which none of these paths starts."""
        return self.records()

    def file_fields_beside(self, *taken: Iterable[str]) -> FileFields:
        """With file_ before each name that is among these, in whatever case."""
        if not self.file_fields:
            return {}
        used, free = {name.casefold() for names in taken for name in names}, {}
        for given, value in self.file_fields.items():
            name = given
            while name.casefold() in used:
                name = f"file_{name}"
                self.warning = (
                    f'the column "{given}" of --metadata is written as "{name}" where its own '
                    "name is taken; to have one name throughout, change its heading"
                )
            used.add(name.casefold())
            free[name] = value
        return free

    def starts_file(self, first_line: int) -> bool:
        return first_line == 1 and not self.starts_in_line

    def line_count(self, chunk: Chunk) -> int:
        is_unfinished = bool(chunk.data) and not chunk.data.endswith(b"\n")
        return count_newlines(chunk.data) + is_unfinished


class Reader:
    """Fills a batch from a chunk, in a worker. It keeps nothing from one chunk to the next."""

    has_documents = False  # the user keeps each record's raw text, which may be many sentences
    has_raw_lines = False  # each record is one sentence of raw text
    is_prose = False  # we find the sentences of its raw text, and blank lines part its paragraphs
    has_lines_as_paragraphs = False
    may_vary = False  # one chunk's records may have fields or layers that another's lack

    def read(self, batch: Batch, chunk: Chunk, encoding: str) -> Findings:
        raise NotImplementedError


class Seam(NamedTuple):
    """A heading is written only once something comes under it, which may be in a later chunk."""

    continues: bool  # this chunk starts under the heading that an earlier one left, if any did
    heading: bytes  # that it leaves in turn, with nothing under it yet
    ending: bytes = b""  # of what it leaves open, unless the next chunk continues that


class TableHead(NamedTuple):
    """What starts a table. A file that several inputs share has only the first one's."""

    data: bytes
    columns: tuple[str, ...]
    delimiter: str


class Written(NamedTuple):
    """What a writer gives, if it has more to say than its bytes."""

    data: bytes | memoryview
    warning: str | None = None
    document_seam: Seam | None = None  # None if the chunk has no part in that
    paragraph_seam: Seam | None = None
    table_head: TableHead | None = None  # only that of a shard's first chunk counts


# Given a tagged batch, the number of its first line, and what its reader found. The result is valid
# until the next call.
Writer = Callable[[Batch, int, Findings], bytes | memoryview | Written]
PlainWriter = Callable[[Batch, int, Findings], bytes | memoryview]


def of_batch_alone(write: Callable[[Batch, int], bytes | memoryview]) -> PlainWriter:
    """For a compiled writer, which needs no findings."""
    return lambda batch, first_line, findings: write(batch, first_line)


class Schemas(NamedTuple):
    """Of an output whose columns have types, in bytes that its format understands."""

    needed: bytes  # by its own rows; empty if they ask for nothing
    written: bytes


class Joiner:
    """Makes one shard's output of its chunks' frames, in the collector. This one appends them."""

    can_resume = True  # False if it must see every frame, so that a checkpoint is of no use

    def add(self, frame: bytes) -> bytes:
        """The bytes to append, for a writer's compressed output. An InputError fails the shard."""
        return frame

    def held_back(self) -> Iterator[bytes]:
        """What could not be appended before the last frame was seen."""
        return iter(())

    def close(self) -> bytes:
        """What ends the output, such as a footer. It is compressed like the rest."""
        return b""

    def widen(self, schema: bytes) -> None:
        """Before the first frame: the output is to have this one, if it has any."""

    def schemas(self) -> Schemas | None:
        """Once it is closed."""
        return None


class Format:
    name: str
    suffixes: tuple[str, ...] = ()  # the first is the one written
    is_binary = False  # so that no encoding or line end is converted, and no terminal gets it

    # As an input.
    is_input = True
    vagueness = 0  # of the formats that recognise a file, the least vague is taken
    has_records = False  # that are documents, each of which may have a language of its own
    may_have_tags = True  # if not, its suffix says nothing to those who need them
    default_output: str | None = None  # if that is another format, which the output's name shows
    is_treebank = False  # it has UD's columns, and `surface_tokens`

    # As an output.
    is_output = True  # if not, and it has no default output, its text is written as `tagged`
    compresses_itself = False  # so that no codec is put around it
    is_one_piece = False  # it is of no use before its end, and nothing can follow that
    has_schema = False  # which all the outputs in a folder should share
    has_headings = False  # over columns for the fields of the input's records
    copies_fields = False  # of the input's records, as text
    fields: frozenset[str] = frozenset()  # that it can hold

    def check_options(self, options: WritingOptions) -> None:
        """Refuse, before anything is done, what it cannot do as an output."""

    def claims(self, suffix: str | None, head: bytes, options: FormatOptions) -> bool:
        """Whether it is so plainly the format of a file that the name's suffix does not decide.

        The suffix is None if it says nothing.
        """
        return False

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        """Whether a file with these first lines, none of them blank, plainly has this format."""
        return False

    def header(self, head: bytes, options: FormatOptions) -> Hashable:
        """What each chunk's reader must know of the file's start. Refuses what would be misread."""
        return None

    def is_enough(self, head: bytes, options: FormatOptions) -> bool:
        """Whether `header` can do with this much of a pipe that has paused after a line."""
        return True

    def first_fields(self, head: bytes) -> tuple[str, ...]:
        """Those of its first record, where later ones may have others."""
        return ()

    def hint(self, source: Source, options: FormatOptions) -> str | None:
        """Of an option that this input seems to need."""
        return None

    def chunks(
        self, source: Source, options: FormatOptions, tokeniser: Tokeniser | None, eager: bool
    ) -> Iterator[Chunk | None]:
        """In the producer: at least one chunk, and None whenever the source pauses.

        Cuts depend only on the input, unless `eager`: then a pause releases every whole sentence.
        A format that must seek takes `source.seekable()`; reading `source.pieces` to their end
        is what gives the input its checksum, and notices if it changes.
        """
        raise self._not_an_input()

    def reader(self, setup: Setup) -> Reader:
        raise self._not_an_input()

    def surface_tokens(self, data: bytes, header: Hashable) -> Iterator[list[SurfaceToken]]:
        """Each sentence of a treebank's chunk, for learning how to tokenise."""
        raise NotImplementedError

    def usual_layers(self, available: tuple[str, ...]) -> tuple[str, ...]:
        """Which of these it writes, unless --fields says otherwise."""
        return tuple(layer for layer in available if layer in {TAGS, *self.fields})

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        """The reader is the input's, and so this format's own if `setup.in_place`."""
        raise NotImplementedError

    def joiner(self, options: WritingOptions) -> Joiner:
        return Joiner()

    def tag_problem(self, tag: str, options: FormatOptions) -> str | None:
        """Why it cannot hold this tag, and the way out."""
        return None

    def retagging_warning(
        self, source: Source, options: FormatOptions, tags: Collection[str], adds_lemmas: bool
    ) -> str | None:
        """About what this input will keep or lose when it is given these tags in place."""
        return None

    def _not_an_input(self) -> InputError:
        return InputError(f"{self.name} is an output format only")


def first_lines(head: bytes, most: int = 60) -> list[str]:
    """The whole lines at a file's start, or else what there is of the first. None is blank."""
    return _start_of(head, max(most, _USUAL_LINES))[:most]


@lru_cache(1)  # several ask, as a shard is opened
def _start_of(head: bytes, most: int) -> list[str]:
    whole = islice(filter(bytes.strip, BytesIO(head[: head.rfind(b"\n") + 1])), most)
    text = (b"".join(whole) or head).removeprefix(BOM_UTF8).decode("utf-8", "replace")
    return [line.strip(" ") for line in text.split("\n") if line and not line.isspace()]
