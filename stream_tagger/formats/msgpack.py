"""MessagePack: a map for each line or document, with the members that JSON Lines has."""

from .common.base import ALL_FIELDS, MODEL, Format, Reader, Setup, Writer


class Msgpack(Format):
    name = "msgpack"
    suffixes = (".msgpack",)
    is_input = False
    is_binary = True
    fields = ALL_FIELDS | {MODEL}

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from .common.loops.records import RecordWriter

        prefix = setup.options.field_prefix.encode()
        write = RecordWriter(
            binary=True, documents=reader.has_documents, prefix=prefix, layers=setup.layers
        )
        return lambda batch, first_line, found: write(batch, first_line, None, found.routes.models)
