"""Names the kinds of file that are not read, so that none is quietly taken for plain text."""

import re
from codecs import BOM_UTF8

from ..._lazy import lazy_pattern

_UNPACK = "unpack it, and give the files"
_CONVERT = "save or convert it to plain text first"
_OFFICE = rb"PK\x03\x04.{0,8000}?"
# It has no magic number: its settings, the size of the text if that is known, and a zero.
_LZMA = rb"(?:[\x00-\xe0]\x00.{3}\xff{8}|\x5d\x00.{8}\x00{3})\x00"
_KINDS = [
    (_OFFICE + rb"word/(?:document|_rels)", "a Word document", _CONVERT),
    (_OFFICE + rb"xl/(?:workbook|_rels|worksheets)", "an Excel workbook", "save it as CSV first"),
    (_OFFICE + rb"mimetypeapplication/epub", "an EPUB book", _CONVERT),
    (_OFFICE + rb"mimetypeapplication/vnd\.oasis", "an OpenDocument file", _CONVERT),
    (rb"PK(?:\x03\x04|\x05\x06|\x07\x08)", "a zip archive", _UNPACK),
    (rb".{257}ustar(?:\x0000|  \x00)", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"\x04\x22\x4d\x18", "compressed with LZ4", "pipe it through lz4cat"),
    (_LZMA, "compressed in the old .lzma format", "pipe it through xzcat"),
    (rb"LZIP[\x00\x01]", "compressed with lzip", "pipe it through lzip -dc"),
    (rb"\x89LZO\x00", "compressed with lzop", "pipe it through lzop -dc"),
    (rb"\x1f\x9d", "compressed in the old .Z format", "pipe it through zcat"),
    (rb"\xff\x06\x00\x00sNaPpY", "compressed with Snappy", "decompress it first"),
    (rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "a Word or other Office document", _CONVERT),
    (rb"%PDF-\d", "a PDF document", "extract its text first, as pdftotext does"),
    (rb"ARROW1\x00", "an Arrow file", "write it as Parquet first"),
    (rb"SQLite format 3\x00", "an SQLite database", "export its rows as JSON Lines first"),
    (rb"\x89PNG\r\n|\xff\xd8\xff[\xdb\xe0\xe1]", "an image", "only text is tagged"),
]
_KINDS_OF_TEXT = [
    (rb"\{\\rtf\d", "an RTF document", _CONVERT),
]
_TIME = rb"(?:\d+:)?\d\d:\d\d[,.]\d{1,3}"
_CUES = "its cue numbers and times"
# These are read as text all the same, since most of their words are speech.
_TRANSCRIPTS = [
    (rb"WEBVTT\b", "WebVTT subtitles", _CUES),
    (rb"\d+ *\n%b *--> *%b" % (_TIME, _TIME), "SRT subtitles", _CUES),
    (rb"\[Script Info\]", "SubStation Alpha subtitles", "its styles and times"),
    (rb"(?:@\w.*\n)*@Begin\b|@UTF8\s", "a CHAT transcript", "its headings, speakers and tiers"),
]
_ANY_TRANSCRIPT = re.compile(b"|".join(pattern for pattern, _, _ in _TRANSCRIPTS))
_CONTROL = lazy_pattern(rb"(?s)\A(?!\xff\xfe|\xfe\xff).*?[\x01-\x08\x0e-\x1f]")
_ANY_KIND = re.compile(b"|".join(pattern for pattern, _, _ in _KINDS + _KINDS_OF_TEXT), re.DOTALL)


def foreign_kind(name: str, head: bytes, text_will_do: bool) -> str | None:
    """What a file with these first bytes is, and the way out."""
    # Brotli has no mark at all, and its suffix is also that of Breton text.
    if name.lower().endswith(".br") and not text_will_do and _CONTROL.search(head):
        return _named("compressed with Brotli", "pipe it through brotli -dc")
    if not _ANY_KIND.match(head):
        return None
    for pattern, kind, advice in _KINDS if text_will_do else _KINDS + _KINDS_OF_TEXT:
        if re.match(pattern, head, re.DOTALL):
            return _named(kind, advice)
    return None


def transcript_kind(head: bytes) -> tuple[str, str] | None:
    """What text that starts so is, and what it has beside the speech."""
    start = head[:4096].removeprefix(BOM_UTF8).lstrip()
    for pattern, kind, markup in _TRANSCRIPTS if _ANY_TRANSCRIPT.match(start) else ():
        if re.match(pattern, start):
            return kind, markup
    return None


def _named(kind: str, advice: str) -> str:
    return f"this is {kind}, which stream-tag does not read; {advice}"
