"""MessagePack: a map for each line or document, with the members that JSON Lines has."""

from .common.base import ALL_FIELDS, Format, Reader, Setup, Writer, of_batch_alone


class Msgpack(Format):
    name = "msgpack"
    suffixes = (".msgpack",)
    is_input = False
    is_binary = True
    fields = ALL_FIELDS

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from .common.loops.records import RecordWriter

        prefix = setup.options.field_prefix.encode()
        write = RecordWriter(
            binary=True, documents=reader.has_documents, prefix=prefix, layers=setup.layers
        )
        return of_batch_alone(write)
