from ....core.base cimport i32, prefetch, u8, u32
from ....core.batch cimport Batch
from ....core.characters cimport is_short_and_unspaced
from ....core.memory cimport Buffer, put_byte
from .emit cimport AS_IS, ONE_FIELD, TIDY, Escape, put_escaped, put_short

cdef enum:  # the kinds of field
    TAGS = 0
    XPOS = 1
    FEATS = 2
    LEMMAS = 3
    KNOWN = 4
    KINDS = 5

cdef enum:
    AHEAD = 8  # tokens, by which a value is fetched before it is written

cdef struct Field:
    int kind
    const i32* labels  # for each token
    const i32* path_labels  # path_limit a token; KNOWN has none
    const u8* text  # of the labels
    const u32* offsets
    bint may_break  # a value may hold a tab or a line end, or be blank


cdef class Fields:
    cdef list kinds
    cdef Field items[KINDS]  # those that the last batch has, in the order they were asked for
    cdef size_t count, path_limit
    cdef bint only_tags  # there is nothing else to write, not even confidence or paths

    cdef int bind(self, Batch batch) except -1
    cdef const Field* of_kind(self, int kind) noexcept nogil


cdef inline bint holds_tags(const Field* field) noexcept nogil:
    """Paths are made of these."""
    return field.kind <= FEATS


cdef inline i32 label_on_path(Fields fields, const Field* field, size_t token,
                              size_t rank) noexcept nogil:
    if fields.path_limit:
        return field.path_labels[token * fields.path_limit + rank]
    return field.labels[token]


cdef inline const u8* text_in(const Field* field, i32 label) noexcept nogil:
    return field.text + field.offsets[label]


cdef inline size_t size_in(const Field* field, i32 label) noexcept nogil:
    return field.offsets[label + 1] - field.offsets[label]


cdef inline void expect_value(const Field* field, size_t token, size_t token_count) noexcept nogil:
    """Prefetch for the tokens after this one. Only lemmas are so many that it pays."""
    if field != NULL and token + 2 * AHEAD < token_count:
        prefetch(field.offsets + field.labels[token + 2 * AHEAD])
        prefetch(text_in(field, field.labels[token + AHEAD]))


cdef inline int put_value(Buffer out, const Field* field, i32 label, Escape escape) except -1 nogil:
    cdef const u8* text = text_in(field, label)
    cdef size_t size = size_in(field, label)
    if escape in (ONE_FIELD, TIDY) and (not field.may_break or is_short_and_unspaced(text, size)):
        return put_short(out, text, size)
    return put_escaped(out, text, size, escape)


cdef inline int put_tags_on_path(Buffer out, Fields fields, size_t token, size_t rank,
                                 Escape escape=AS_IS) except -1 nogil:
    """Where a format has one place for them all: the fields of tags, between bars."""
    cdef size_t at, start = out.size
    cdef const Field* field
    for at in range(fields.count):
        field = fields.items + at
        if holds_tags(field):
            if out.size > start:
                put_byte(out, c"|")
            put_value(out, field, label_on_path(fields, field, token, rank), escape)
    return put_byte(out, c"_") if out.size == start else 0
