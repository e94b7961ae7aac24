"""Describes a word by hashed attributes, and joins the attributes of neighbours into feature keys.

Trained weights depend on every hash here: a change needs a new attribute, never an edited one.
"""
from libc.string cimport memset

from ..core.base cimport Row, exactly, items, pair, prefetch, require
from ..core.characters cimport (
    DIGIT, LETTER, Kind, character, is_lower, is_upper, lower_form, next_point, step_back,
)
from ..core.lists cimport list_at, number_for
from ..core.memory cimport extend, put, put_byte
from ..core.weights cimport expect_row, row_of, weight_in
from ..core.words cimport Key, find, find_key, key_of
from .dictionary cimport TRAITS, entry_at

cdef enum:
    UNSEEN = 1
    BOUNDARY = 2
    LONGEST_WORD = 256  # bytes; a longer word is described by its start

ATTRIBUTE_NUMBERS = {
    "constant": CONSTANT, "form": FORM, "lower": LOWER, "class": CLASS, "lower_class": LOWER_CLASS,
    "shape": SHAPE, "full_shape": FULL_SHAPE, "length": LENGTH, "stem": STEM,
    **{f"prefix{size + 1}": PREFIX + size for size in range(4)},
    **{f"suffix{size + 1}": SUFFIX + size for size in range(5)},
    **{f"list{at // 3}{('', '_medium', '_coarse')[at % 3]}": LIST + at for at in range(3 * LISTS)},
}
MOST_LISTS = LISTS


cdef inline u32 as_attribute(u64 hash) noexcept nogil:
    """Zero means that a word lacks an attribute, so no hash may be zero."""
    return <u32>hash | 4


cdef inline u32 hash_of(const u8* text, size_t size) noexcept nogil:
    return as_attribute(key_of(text, size).hash)


cdef class FeatureExtractor:
    def __init__(self, sections, size_t list_count):
        self.arrays, self.spelling = sections, Spelling(sections)
        self.lexicon = Words.mapped(sections, "lexicon")
        self.classes = <const u32*>exactly(sections["classes"], 2 * sizeof(u32), self.lexicon.count)
        self.lists = Weights(sections, "lists", LISTS)
        self.list_attributes = <const u32*>items(
            sections["lists.traits"], 3 * sizeof(u32), &self.list_rows)
        require(list_count <= LISTS, "too many word lists")
        self.list_count, self.stems, self.uses_dictionary = list_count, True, True
        if "dictionary" in sections:
            self.dictionary = Dictionary(sections)
            self.dictionary_list = (<const u8*>exactly(sections["dictionary.list"], 1, 1))[0]
        self.plain = Buffer()
        self.lower = Buffer()
        self.stem = Buffer()

    def attributes(self, list words, classes=None):
        """A row of u32 attributes for each word, then one for the sentence boundary.

        `classes` holds two u32 a word to use in place of the lexicon's.
        """
        cdef const u32* given = NULL
        cdef Buffer out = Buffer()
        cdef bytes word, padded
        cdef size_t at = 0
        if classes is not None:
            given = <const u32*>exactly(classes, 2 * sizeof(u32), len(words))
        for word in words:
            padded = word + bytes(16)
            self.extract(padded, len(word), given + 2 * at if given else NULL,
                         <u32*>extend(out, ATTRIBUTES * sizeof(u32)))
            at += 1
        extract_boundary(<u32*>extend(out, ATTRIBUTES * sizeof(u32)))
        return out.content()

    cdef int extract(self, const u8* word, size_t size, const u32* classes,
                     u32* attributes) except -1 nogil:
        cdef size_t at, length
        cdef i32 found
        cdef u32 exact_class = 0
        memset(attributes, 0, ATTRIBUTES * sizeof(u32))
        self.spelling.plain(word, size, self.plain)
        if self.plain.size > LONGEST_WORD:
            self.plain.size = step_back(self.plain.data, LONGEST_WORD)
        self.spelling.lower(self.plain.data, self.plain.size, self.lower)
        word, size = self.lower.data, self.lower.size
        cdef Key exact = key_of(self.plain.data, self.plain.size), lower = key_of(word, size)
        self.lower_id = find_key(self.lexicon, &lower, word)
        if classes != NULL:
            exact_class, attributes[LOWER_CLASS] = classes[0], classes[1]
        else:
            found = find_key(self.lexicon, &exact, self.plain.data)
            exact_class = self.classes[2 * found] if found >= 0 else 0
            attributes[LOWER_CLASS] = self.classes[2 * self.lower_id + 1] if self.lower_id >= 0 else 0
        attributes[CONSTANT] = UNSEEN
        attributes[LOWER] = as_attribute(lower.hash) if attributes[LOWER_CLASS] else UNSEEN
        if exact_class:
            attributes[FORM], attributes[CLASS] = as_attribute(exact.hash), exact_class
        else:
            attributes[CLASS] = as_attribute(mix(attributes[LOWER_CLASS]))
            attributes[STEM] = self.stem_class() if self.stems else 0
        extract_shape(self.plain.data, self.plain.size, attributes)
        at = 0
        for length in range(4):
            if at < size:
                next_point(word, &at)
                attributes[PREFIX + length] = hash_of(word, at)
        at = size
        for length in range(5):
            if at or length < 3:
                at = step_back(word, at) if at else 0
                attributes[SUFFIX + length] = hash_of(word + at, size - at)
        self.list_classes(exact.hash, lower.hash, attributes)
        if self.dictionary is not None:
            self.consult_dictionary(lower.hash, attributes)
        return 0

    cdef int expect(self, const u8* word, size_t size, bint is_soon) except -1 nogil:
        """Prefetch what `extract` will read: well ahead, and then when it is soon."""
        lower_form(word, size, self.lower)
        cdef u64 exact = key_of(word, size).hash, lower = key_of(self.lower.data, self.lower.size).hash
        if is_soon:
            prefetch(row_of(self.lists, exact).cells)
            prefetch(row_of(self.lists, lower).cells)
            if self.dictionary is not None:
                prefetch(row_of(self.dictionary.entries.index, lower).cells)
        else:
            prefetch(self.lexicon.slots + (lower & self.lexicon.mask))
            expect_row(self.lists, exact)
            expect_row(self.lists, lower)
            if self.dictionary is not None:
                expect_row(self.dictionary.entries.index, lower)
        return 0

    cdef u32 lower_class(self, const u8* word, size_t size) noexcept nogil:
        cdef i32 found = find(self.lexicon, word, size)
        return self.classes[2 * found + 1] if found >= 0 else 0

    cdef u32 stem_class(self) except 0 nogil:
        """The class of what follows a hyphen, or of the word less an ending, with that ending."""
        cdef const u8* word = self.lower.data
        cdef size_t size = self.lower.size, at
        cdef u32 found
        for at in range(size, 1, -1):
            if word[at - 1] == c"-":
                return as_attribute(pair(c"-", self.lower_class(word + at, size - at)))
        at = size
        while at > 3 and size - at < 4:
            at = step_back(word, at)
            found = self.lower_class(word, at)
            if not found:
                self.stem.size = 0
                put(self.stem, word, at)
                put_byte(self.stem, c"e")
                found = self.lower_class(self.stem.data, at + 1)
            if found:
                return as_attribute(pair(hash_of(word + at, size - at), found))
        return UNSEEN

    cdef void list_classes(self, u64 exact, u64 lower, u32* attributes) noexcept nogil:
        cdef Row by_exact = row_of(self.lists, exact), by_lower = row_of(self.lists, lower)
        cdef size_t column, row, level
        for column in range(self.list_count):
            row = (weight_in(by_exact, column) or weight_in(by_lower, column)) & 0xFFFF
            for level in range(3):
                attributes[LIST + 3 * column + level] = (
                    self.list_attributes[3 * row + level] if 0 < row < self.list_rows else UNSEEN)

    cdef void consult_dictionary(self, u64 lower, u32* attributes) noexcept nogil:
        cdef size_t number = number_for(self.dictionary.entries, lower) * self.uses_dictionary, level
        self.entries = list_at(self.dictionary.entries, number)
        prefetch(entry_at(self.dictionary, self.entries.start))
        for level in range(TRAITS if number and self.dictionary_list < self.list_count else 0):
            attributes[LIST + 3 * self.dictionary_list + level] = (
                self.dictionary.traits[TRAITS * number + level])


cdef void extract_shape(const u8* word, size_t size, u32* attributes) noexcept nogil:
    cdef size_t at = 0, length = 0
    cdef u64 collapsed = 0, full = 0
    cdef u32 point, previous = 0
    cdef Kind kind
    while at < size:
        point = next_point(word, &at)
        kind = character(point).shape_kind
        if kind == LETTER:
            point = c"X" if is_upper(point) else c"x" if is_lower(point) else c"a"
        elif kind == DIGIT:
            point = c"d"
        elif point >= 128:
            point = 128 + kind
        if point != previous:
            collapsed = pair(collapsed, point)
        if length < 6:
            full = pair(full, point)
        previous = point
        length += 1
    attributes[SHAPE], attributes[FULL_SHAPE] = as_attribute(collapsed), as_attribute(full)
    attributes[LENGTH] = 4 + min(length, <size_t>12)


cdef void extract_boundary(u32* attributes) noexcept nogil:
    cdef size_t attribute
    for attribute in range(ATTRIBUTES):
        attributes[attribute] = BOUNDARY


cdef const Template* checked_templates(object array, size_t* count) except? NULL:
    cdef const Template* templates = <const Template*>items(array, sizeof(Template), count)
    cdef size_t at
    cdef Term term
    for at in range(3 * count[0]):
        term = templates[at // 3].terms[at % 3]
        require(-REACH <= term.offset <= REACH and term.attribute < ATTRIBUTES,
                "a template is malformed")
    return templates


def feature_keys(size_t template, first, second, third):
    """The u64 key for each triple of u32 attributes; 0 where an attribute is lacking."""
    cdef size_t count, at
    cdef const u32* a = <const u32*>items(first, sizeof(u32), &count)
    cdef const u32* b = <const u32*>exactly(second, sizeof(u32), count)
    cdef const u32* c = <const u32*>exactly(third, sizeof(u32), count)
    cdef Buffer out = Buffer()
    cdef u64* keys = <u64*>extend(out, count * sizeof(u64))
    for at in range(count):
        keys[at] = feature_key(template, a[at], b[at], c[at]) if a[at] and b[at] and c[at] else 0
    return out.content()


def history_keys(size_t which, previous_tags, attributes):
    cdef size_t count, at
    cdef const u32* previous = <const u32*>items(previous_tags, sizeof(u32), &count)
    cdef const u32* attribute = <const u32*>exactly(attributes, sizeof(u32), count)
    cdef Buffer out = Buffer()
    cdef u64* keys = <u64*>extend(out, count * sizeof(u64))
    for at in range(count):
        keys[at] = history_key(which, previous[at], attribute[at])
    return out.content()


def word_key(bytes word):
    """The key under which a model's tables hold this word."""
    cdef bytes padded = word + bytes(16)
    return key_of(padded, len(word)).hash
