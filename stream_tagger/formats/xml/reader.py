"""Fills a batch from a chunk of passages."""

import pickle

from ...core.batch import Batch
from ..common.base import Chunk, Document, Findings, Outline, Reader, Setup
from ..common.lines import require_tokeniser
from ..common.loops.paragraphs import breaks_in_records
from .findings import Passage, Passages


class PassageReader(Reader):
    has_documents = True
    may_vary = True

    def __init__(self, setup: Setup) -> None:
        self._tokeniser = require_tokeniser(setup)

    def read(self, batch: Batch, chunk: Chunk, encoding: str) -> Findings:
        batch.load(b"")
        members, repairs, warning = pickle.loads(chunk.data)
        passages = list(map(Passage._make, members))
        found, documents, paragraphs = Passages(passages, batch.input_name), [], set()
        for passage in passages:
            first, line, start = batch.sentence_count, passage.line - chunk.first_line, 0
            if passage.text:
                is_prose = passage.sentence is None
                start = self._tokeniser.add_document(batch, passage.text.encode(), line, is_prose)
                name = (passage.sentence or {}).get("id") or str(passage.number)
                batch.name_sentences(first, name.encode())
                if passage.opens_paragraph:
                    paragraphs.add(first)
            if passage.opens_document:
                fields = found.own_fields(passage.document, passage.fields)
                documents.append(Document(first, line, fields))
            found.places.append((first, start))
        paragraphs.update(breaks_in_records(batch, 2))
        found.outline, found.repairs = Outline(documents, sorted(paragraphs)), repairs
        found.warning = warning
        return found
