"""Names the kinds of file that are not read, so that none is taken for badly encoded text."""

import re

_UNPACK = "unpack it, and give the files"
_CONVERT = "save or convert it to plain text first"
_OFFICE = rb"PK\x03\x04.{0,8000}?"
_KINDS = [
    (_OFFICE + rb"word/(?:document|_rels)", "a Word document", _CONVERT),
    (_OFFICE + rb"xl/(?:workbook|_rels|worksheets)", "an Excel workbook", "save it as TSV first"),
    (_OFFICE + rb"mimetypeapplication/epub", "an EPUB book", _CONVERT),
    (_OFFICE + rb"mimetypeapplication/vnd\.oasis", "an OpenDocument file", _CONVERT),
    (rb"PK(?:\x03\x04|\x05\x06|\x07\x08)", "a zip archive", _UNPACK),
    (rb".{257}ustar(?:\x0000|  \x00)", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"\x04\x22\x4d\x18", "compressed with LZ4", "pipe it through lz4cat"),
    (rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "a Word or other Office document", _CONVERT),
    (rb"%PDF-\d", "a PDF document", "extract its text first, as pdftotext does"),
    (rb"ARROW1\x00", "an Arrow file", "write it as Parquet first"),
    (rb"SQLite format 3\x00", "an SQLite database", "export its rows as JSON Lines first"),
    (rb"\x89PNG\r\n|\xff\xd8\xff[\xdb\xe0\xe1]", "an image", "only text is tagged"),
]
_KINDS_OF_TEXT = [
    (rb"WARC/\d\.\d+\r?\n", "a WARC web archive", "extract its pages' text as JSON Lines first"),
    (rb"\{\\rtf\d", "an RTF document", _CONVERT),
]
_ANY_KIND = re.compile(b"|".join(pattern for pattern, _, _ in _KINDS + _KINDS_OF_TEXT), re.DOTALL)


def foreign_kind(head: bytes, text_will_do: bool) -> str | None:
    """What a file with these first bytes is, and the way out."""
    if not _ANY_KIND.match(head):
        return None
    for pattern, kind, advice in _KINDS if text_will_do else _KINDS + _KINDS_OF_TEXT:
        if re.match(pattern, head, re.DOTALL):
            return f"this is {kind}, which stream-tag does not read; {advice}"
    return None
