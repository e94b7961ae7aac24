"""Finds the paragraphs of raw text, by the line ends between its sentences."""
from ....core.base cimport u8
from ....core.batch cimport Batch, Sentence, sentences_of, source_of


def breaks_in_lines(Batch batch, size_t newlines, bint starts_in_line, bint ends_in_line):
    """The sentences that follow so many line ends; and their count, if the text ends with as many.

    One line end came before the text, unless it starts in a line. If it ends in one, the batch's last
    line end is not the input's.
    """
    cdef size_t index, covered = 0, needed = newlines - (not starts_in_line)
    cdef Sentence sentence
    found = []
    for index in range(batch.sentence_count):
        sentence = sentences_of(batch)[index]
        if sentence.first < sentence.end:
            if is_break(batch.text.data, covered, source_of(batch, sentence.first).start, needed):
                found.append(index)
            covered, needed = source_of(batch, sentence.end - 1).end, newlines
    if batch.size and is_break(batch.text.data, covered, batch.size - ends_in_line, needed):
        found.append(batch.sentence_count)
    return found


def breaks_in_records(Batch batch, size_t newlines):
    """Likewise; and the first sentence of each record that has such a break."""
    cdef const Sentence* sentences = sentences_of(batch)
    cdef size_t index, first
    cdef Py_ssize_t unlisted = 0  # the first sentence of the record in hand, or -1
    found = []
    for index in range(1, batch.sentence_count):
        first = sentences[index].first
        if sentences[index].record != sentences[index - 1].record:
            unlisted = index
        elif is_break(batch.text.data, source_of(batch, first - 1).end, source_of(batch, first).start,
                      newlines):
            found += [unlisted, index] if unlisted >= 0 else [index]
            unlisted = -1
    return found


cdef inline bint is_break(const u8* text, size_t start, size_t end, size_t newlines) noexcept:
    cdef size_t at, count = 0
    for at in range(start, end):
        count += text[at] == c"\n"
    return count >= newlines
