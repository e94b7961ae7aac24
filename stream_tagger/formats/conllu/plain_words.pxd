# Writes runs of the words that need no thought: short, with nothing to escape, and in no range.
#
# Every copy has a fixed size, and all that a loop reads is local, since a compiler reloads every field
# after a byte is written. The writer's own methods serve the other words.
from libc.string cimport memcpy

from ...core.base cimport PADDING, Span, i32, prefetch, u8, u32
from ...core.batch cimport Batch, Sentence, is_raw
from ...core.characters cimport is_short_and_unspaced
from ...core.layers cimport flags_in, is_present, labels_in, spans_in
from ...core.memory cimport Buffer, room_after
from ..common.loops.columns cimport touches_next
from ..common.loops.emit cimport LONGEST_NUMBER, write_number
from ..common.loops.fields cimport Field

cdef enum:  # a word's marks
    NO_SPACE = 1  # follows it; the number of True
    NOT_PLAIN = 2

cdef enum:
    SHORT = 32  # bytes of a form, a lemma or a tag; features may have PADDING
    LONGEST_LINE = LONGEST_NUMBER + 5 * SHORT + PADDING
    LONGEST_RUN = 256
    AHEAD = 16  # words, by which a lemma is fetched before it is written

cdef struct Column:
    const i32* labels
    i32 mask  # 0 for one that is not written, so that every word has its only value
    const u8* text
    const u32* offsets

cdef struct Columns:
    Column lemmas
    Column upos
    Column xpos
    Column feats

cdef extern from *:
    """
    static const uint8_t CONLLU_BLANK[256] = "_";
    static const uint32_t CONLLU_BLANK_OFFSETS[] = {0, 1};
    static const char CONLLU_LINE_ENDS[2][32] = {
        "\\t_\\t_\\t_\\t_\\n", "\\t_\\t_\\t_\\tSpaceAfter=No\\n"};
    """
    const u8* BLANK "CONLLU_BLANK"
    const u32* BLANK_OFFSETS "CONLLU_BLANK_OFFSETS"
    const char LINE_ENDS "CONLLU_LINE_ENDS"[2][32]


cdef inline Column column_of(Batch batch, const Field* field) noexcept nogil:
    if field == NULL:
        return Column(labels_in(batch.tags), 0, BLANK, BLANK_OFFSETS)
    return Column(field.labels, -1, field.text, field.offsets)


cdef inline void mark_words(Batch batch, const Sentence* sentence, u8* marks) noexcept nogil:
    cdef size_t at, count = sentence.end - sentence.first
    cdef const Span* words = spans_in(batch.words) + sentence.first
    cdef const Span* sources
    cdef const u8* joined
    cdef const u8* text = batch.text.data
    if is_raw(sentence) and is_present(batch.sources):
        sources = spans_in(batch.sources) + sentence.first
        for at in range(count - 1):
            marks[at] = sources[at].end >= sources[at + 1].start
        marks[count - 1] = False
    else:
        for at in range(count):
            marks[at] = touches_next(batch, sentence, sentence.first + at)
    if is_present(batch.joined):
        joined = flags_in(batch.joined) + sentence.first
        for at in range(count - 1):
            marks[at] |= NOT_PLAIN * (joined[at] | joined[at + 1])
        marks[count - 1] |= NOT_PLAIN * joined[count - 1]
    for at in range(count if batch.spaced else 0):
        if not is_short_and_unspaced(text + words[at].start, words[at].end - words[at].start):
            marks[at] |= NOT_PLAIN


cdef inline size_t put_plain_text(Buffer out, Batch batch, size_t token, size_t end,
                                  const u8* marks) except? 0 nogil:
    """From this token, whose marks come first. Returns the first that it left."""
    cdef const Span* words = spans_in(batch.words)
    cdef const u8* text = batch.text.data
    cdef Span word
    end = min(end, token + LONGEST_RUN)
    cdef u8* at = <u8*>room_after(out, (end - token) * (SHORT + 1))
    while token < end:
        word = words[token]
        if marks[0] & NOT_PLAIN or word.end - word.start > SHORT:
            break
        memcpy(at, text + word.start, SHORT)
        at += word.end - word.start
        at[0] = c" "
        at += marks[0] != NO_SPACE
        token, marks = token + 1, marks + 1
    out.size = at - out.data
    return token


cdef inline Span value_in(Column column, size_t token) noexcept nogil:
    cdef size_t label = column.labels[token] & column.mask
    return Span(column.offsets[label], column.offsets[label + 1])


cdef inline u32 last_byte(Span value) noexcept nogil:
    """Enormous if it is empty."""
    return value.end - value.start - 1


cdef inline u8* write_value(u8* at, const u8* text, Span value, size_t copied) noexcept nogil:
    at[0] = c"\t"
    memcpy(at + 1, text + value.start, copied)
    return at + 1 + (value.end - value.start)


cdef inline size_t put_plain_lines(Buffer out, Batch batch, Columns columns, size_t token, size_t end,
                                   size_t number, const u8* marks) except? 0 nogil:
    """Likewise; `number` is that token's ID."""
    cdef const Span* words = spans_in(batch.words)
    cdef const u8* text = batch.text.data
    cdef size_t last = batch.token_count - 1
    cdef Span word, lemma, upos, xpos, feats
    end = min(end, token + LONGEST_RUN)
    cdef u8* at = <u8*>room_after(out, (end - token) * LONGEST_LINE)
    while token < end:
        if token + 2 * AHEAD <= last:
            prefetch(columns.lemmas.offsets + (
                columns.lemmas.labels[token + 2 * AHEAD] & columns.lemmas.mask))
            prefetch(columns.lemmas.text + value_in(columns.lemmas, token + AHEAD).start)
        word, lemma = words[token], value_in(columns.lemmas, token)
        upos, xpos = value_in(columns.upos, token), value_in(columns.xpos, token)
        feats = value_in(columns.feats, token)
        if marks[0] & NOT_PLAIN or last_byte(feats) >= PADDING or (
                last_byte(word) | last_byte(lemma) | last_byte(upos) | last_byte(xpos)) >= SHORT:
            break
        prefetch(at + 1024)
        prefetch(at + 1088)
        at = write_value(write_number(at, number), text, word, SHORT)
        at = write_value(at, columns.lemmas.text, lemma, SHORT)
        at = write_value(at, columns.upos.text, upos, SHORT)
        at = write_value(at, columns.xpos.text, xpos, SHORT)
        at = write_value(at, columns.feats.text, feats, PADDING)
        memcpy(at, LINE_ENDS[marks[0]], SHORT)
        at += 21 if marks[0] == NO_SPACE else 9  # those ends' sizes
        token, number, marks = token + 1, number + 1, marks + 1
    out.size = at - out.data
    return token
