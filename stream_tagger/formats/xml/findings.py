"""A chunk of XML, as the producer sends it and as the worker has read it."""

from typing import Any, NamedTuple

from ..common.base import Description, Findings, Record
from ..common.documents import described


class Passage(NamedTuple):
    """Text that no sentence runs into or out of, with the tags in and around it."""

    number: int  # counted from 1 among those with text
    line: int  # 0 without text
    text: str
    tags: list[tuple[Any, ...]]  # see tags.pxd
    sentence: dict[str, str] | None  # the attributes of the element that makes it one sentence
    document: int  # counted from 1
    fields: dict[str, str]  # of that
    opens_document: bool
    opens_paragraph: bool


class Passages(Findings):
    """Each that has text is a record."""

    def __init__(self, passages: list[Passage], file_name: str) -> None:
        super().__init__()
        self.passages, self._file_name = passages, file_name
        self.places: list[tuple[int, int]] = []  # of each: its first sentence, and its text

    @property
    def documents(self) -> int:
        return sum(passage.opens_document for passage in self.passages)

    def own_fields(self, document: int, fields: dict[str, str]) -> Description:
        """Many documents may share a line, so one without an id is named by its number."""
        name = self._file_name if document == 1 else f"{self._file_name}:{document}"
        return {"id": name, **fields}

    def all_fields(self, document: int, fields: dict[str, str]) -> Description:
        own = self.own_fields(document, fields)
        return own | described(self.file_fields_beside(own))

    def records(self) -> list[Record]:
        records = []
        for passage in self.passages:
            if passage.text:
                fields: Record = self.own_fields(passage.document, passage.fields)
                if self.text_field in fields:
                    fields[f"{self.text_field}_"] = fields.pop(self.text_field)
                records.append({**fields, self.text_field: passage.text})
        return records
