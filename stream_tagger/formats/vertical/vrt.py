"""Vertical text as CWB and Sketch Engine index it: <text>, <s>, <g/>, and escaped tokens."""

import re

from ...core.batch import Batch
from ..common.base import MODEL, Findings, Joiner, Reader, Setup, Writer, Written
from ..common.documents import marked_documents, record_documents
from ..common.options import WritingOptions
from .format import Vertical
from .vrt_limits import within_limits

_END = b"</text>\n"
_NOT_IN_A_NAME = re.compile(r"[^a-z0-9_]")  # by CWB's rule
_NOT_IN_A_VALUE = re.compile("[\0-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


class Vrt(Vertical):
    """A file of this name is read as vertical text, and so keeps its own markup."""

    name = "vrt"
    suffixes = (".vrt",)
    vagueness = Vertical.vagueness + 1
    copies_fields = True
    fields = Vertical.fields | {MODEL}

    def reader(self, setup: Setup) -> Reader:
        return super().reader(setup._replace(in_place=False))

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from .loops import VrtWriter

        write = VrtWriter(setup.layers)

        def write_documents(batch: Batch, first_line: int, findings: Findings) -> Written:
            """Each start closes the document before it, which may be in another chunk."""
            name = batch.id_prefix.decode() + batch.input_name
            if reader.has_documents:
                documents = record_documents(batch, findings, setup.options.field_prefix + MODEL)
            else:
                documents = marked_documents(batch)
            starts = [
                (sentence, _END + _start({"id": f"{name}:{first_line + line}", **attributes}))
                for sentence, line, attributes in documents
            ]
            if first_line == 1 and starts and not batch.sentence_bounds()[starts[0][0]]:
                starts[0] = starts[0][0], starts[0][1].removeprefix(_END)
            elif first_line == 1:
                starts.insert(0, (0, _start({"id": name})))
            return Written(*within_limits(bytes(write(batch, first_line, starts))))

        return write_documents

    def joiner(self, options: WritingOptions) -> Joiner:
        return _Closer()


class _Closer(Joiner):
    def close(self) -> bytes:
        return _END


def _start(attributes: dict[str, str]) -> bytes:
    """A name that had to be changed yields to one that did not."""
    written: dict[str, str] = {}
    for given, value in attributes.items():
        name = _NOT_IN_A_NAME.sub("_", given.lower())
        if not name[:1].isalpha() or name.startswith("xml"):
            name = f"x_{name}"
        while name in written or (name != given and name in attributes):
            name += "_"
        written[name] = _NOT_IN_A_VALUE.sub(" ", value).translate(_ESCAPES)
    members = "".join(f' {name}="{value}"' for name, value in written.items())
    return f"<text{members}>\n".encode()
