"""Scanners for the formats with a sentence a line: tokens and tagged."""
from libc.string cimport memcmp

from ...core.base cimport Span, u8
from ...core.batch cimport Batch, line_at, no_source, push_label, word_count, words_of
from ...core.characters cimport split_at_spaces


def scan_tokens(Batch batch, bytes separator=None):
    """Split each line at white space. With a separator, each token ends with it and a gold tag."""
    cdef const u8* mark = NULL if separator is None else <const u8*>separator
    cdef size_t mark_size = len(separator or b""), start = 0, number = 0
    cdef Span line
    with nogil:
        while start < batch.size:
            line = line_at(batch, start)
            split_at_spaces(batch.text.data, line, batch.words)
            if mark != NULL and not cut_tags(batch, mark, mark_size):
                batch.fault(number, number, number + 1, "a token is not of the form word/TAG")
            batch.end_sentence(number, line if mark == NULL else no_source())
            batch.records += 1
            start = line.end + 1
            number += 1


cdef int cut_tags(Batch batch, const u8* mark, size_t mark_size) except -1 nogil:
    """Move what follows each word's last separator to its gold tag; false if a word has none."""
    cdef const u8* text = batch.text.data
    cdef Span* word
    cdef size_t token, at
    for token in range(batch.token_count, word_count(batch)):
        word = words_of(batch) + token
        at = word.end - min(mark_size, <size_t>word.end - word.start)
        while at > word.start and (text[at] != mark[0] or memcmp(text + at, mark, mark_size)):
            at -= 1
        if at == word.start or at + mark_size == word.end:
            return False
        push_label(batch.gold,
                   batch.labels.intern(text + at + mark_size, word.end - at - mark_size))
        word.end = at
    return True
