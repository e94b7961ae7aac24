"""Vertical text as CWB and Sketch Engine index it: <text>, <s>, <g/>, and escaped tokens."""

from itertools import zip_longest

from ...core.batch import Batch
from ..common.base import (
    FILE_FIELDS,
    MODEL,
    PARAGRAPHS,
    Description,
    Findings,
    Reader,
    Seam,
    Setup,
    Writer,
    Written,
)
from ..common.documents import described, documents_in
from ..common.paragraphs import paragraphs_in
from ..xml.findings import Passages
from .attributes import start_tag
from .format import Vertical
from .vrt_limits import within_limits

Insertions = list[tuple[int, bytes]]  # each with the sentence that it goes before
_END = b"</text>\n"
_PARAGRAPH, _PARAGRAPH_END = b"<p>\n", b"</p>\n"
_LONGEST_FIELD = 1000  # characters; a longer one is content, and says nothing about its record


class Vrt(Vertical):
    """A file of this name is read as vertical text, and so keeps its own markup."""

    name = "vrt"
    suffixes = (".vrt",)
    vagueness = Vertical.vagueness + 1
    copies_fields = True
    fields = Vertical.fields | {MODEL, FILE_FIELDS, PARAGRAPHS}

    def reader(self, setup: Setup) -> Reader:
        return super().reader(setup._replace(in_place=False))

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from .elements import placed_elements
        from .loops import VrtWriter

        write = VrtWriter(setup.layers)

        def write_documents(batch: Batch, first_line: int, findings: Findings) -> Written:
            if isinstance(findings, Passages):
                outer, inner = placed_elements(batch, findings)
                return Written(*within_limits(bytes(write(batch, first_line, outer, inner))))
            starts = _document_starts(batch, first_line, setup, reader, findings)
            starts, document_seam = _with_ends(batch, first_line, starts, findings)
            paragraph_seam = None
            if setup.writing.paragraphs:
                breaks = paragraphs_in(batch, first_line, setup, reader, findings)
                breaks = [0, *breaks] if findings.starts_file(first_line) else breaks
                starts, paragraph_seam = _with_paragraphs(batch, starts, breaks)
            text, warning = within_limits(bytes(write(batch, first_line, starts)))
            return Written(text, warning, document_seam, paragraph_seam)

        return write_documents


def _document_starts(
    batch: Batch, first_line: int, setup: Setup, reader: Reader, findings: Findings
) -> Insertions:
    name, starts = batch.id_prefix.decode() + batch.input_name, []
    documents, models = documents_in(batch, setup, reader, findings), findings.routes.models
    for (sentence, line, fields), model in zip_longest(documents, models):
        attributes = _short_fields(fields) if reader.has_documents else fields
        if models:
            key = setup.options.field_prefix + MODEL
            while key in attributes:  # the record's own
                key += "_"
            attributes[key] = model or ""
        tag = start_tag("text", {"id": f"{name}:{first_line + line}", **attributes})
        starts.append((sentence, tag))
    return starts


def _with_ends(
    batch: Batch, first_line: int, starts: Insertions, findings: Findings
) -> tuple[Insertions, Seam | None]:
    """Each document closes the one before it. Text that is in none belongs to its file's."""
    continues = bool(batch.sentence_bounds()[starts[0][0]] if starts else batch.token_count)
    if findings.starts_file(first_line) and (continues or not starts):
        name = batch.id_prefix.decode() + batch.input_name
        tag = start_tag("text", {"id": name, **described(findings.file_fields)})
        if not continues:
            return [], Seam(False, tag, _END)
        starts, continues = [(0, tag), *starts], False
    if not (starts or continues):
        return [], None
    closed = [(sentence, _END + tag) for sentence, tag in starts]
    return (closed if continues else starts[:1] + closed[1:]), Seam(continues, b"", _END)


def _short_fields(fields: Description) -> Description:
    return {
        name: value
        for name, value in fields.items()
        if len(value if isinstance(value, str) else "|".join(value)) <= _LONGEST_FIELD
    }


def _with_paragraphs(
    batch: Batch, documents: Insertions, breaks: list[int]
) -> tuple[Insertions, Seam | None]:
    """The tokens between any two starts are one, so none is empty."""
    bounds = batch.sentence_bounds()
    starts = sorted([*documents, *((at, b"") for at in breaks)], key=lambda start: start[0])
    if not (starts or batch.token_count):
        return [], None
    tokens = [0, *(bounds[sentence] for sentence, _ in starts), batch.token_count]
    insertions = []
    for at, (sentence, text) in enumerate(starts, 1):
        ending = _PARAGRAPH_END if tokens[at - 1] < tokens[at] else b""
        opening = _PARAGRAPH if tokens[at] < tokens[at + 1] else b""
        insertions.append((sentence, ending + text + opening))
    continues, is_left_open = tokens[1] > 0, tokens[-2] < tokens[-1]
    if is_left_open:
        return insertions, Seam(continues, b"", _PARAGRAPH_END)
    return insertions, Seam(continues, _PARAGRAPH)
