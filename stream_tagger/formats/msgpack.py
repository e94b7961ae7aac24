"""MessagePack: a map for each line or document, with the members that JSON Lines has."""

from ..core.batch import Batch
from .common.base import ALL_FIELDS, FILE_FIELDS, MODEL, Findings, Format, Reader, Setup, Writer
from .common.documents import fields_of_lines


class Msgpack(Format):
    name = "msgpack"
    suffixes = (".msgpack",)
    is_input = False
    is_binary = True
    fields = ALL_FIELDS | {MODEL, FILE_FIELDS}

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from .common.loops.records import RecordWriter

        prefix, alternatives = setup.options.field_prefix, not setup.writing.no_alternatives
        write = RecordWriter(
            True, reader.has_documents, prefix.encode(), setup.layers, alternatives
        )

        def write_maps(batch: Batch, first_line: int, findings: Findings) -> memoryview:
            shared = fields_of_lines(batch, findings, prefix)
            return write(batch, first_line, None, findings.routes.models, shared)

        return write_maps
