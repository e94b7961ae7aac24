"""The one plain spelling in which a model looks up every word.

To what all models do (see plain_form) it adds that invisible marks count for nothing, and a table
from the model's training data: the accents that its words lack, and how its letters pair by case.
"""
cimport cython

import struct

from .base cimport bytes_between, first_bytes, items, load64, lowest_bit, require, u64
from .characters cimport (
    LETTER, MARK, character, first_point, is_short_and_plain, is_short_ascii, is_upper, kind_of,
    lower_form, next_point, plain_form, put_point, to_lower, to_upper, write_point,
)
from .memory cimport put

cdef extern from "<string.h>":
    void* memmem(const void* text, size_t size, const void* wanted, size_t wanted_size)

SECTION = "spelling"
ENTRY = struct.Struct("<6I")


cdef bytes legacy_table(sections):
    """For a model from before there were tables: the long s is an s, unless its words have it."""
    cdef size_t size
    cdef const void* words = items(sections.get("lexicon.text", b""), 1, &size)
    return b"" if memmem(words, size, b"\xc5\xbf", 2) else ENTRY.pack(0x17F, TWIN, c"s", 0, 0, 0)


cdef inline bint is_valid(u32 point) noexcept:
    return point <= 0x10FFFF and not 0xD800 <= point <= 0xDFFF


cdef inline bint lacks_entries(Spelling spelling, const u8* word, size_t size) noexcept nogil:
    """True only of a short word without invisible characters. It passes over printable ASCII."""
    cdef size_t block = 0
    cdef u64 eight, leads
    cdef bint found = not is_short_and_plain(word, size)
    while block < size and not found:
        eight = first_bytes(load64(word + block), size - block)
        leads = eight & eight << 1 & 0x8080808080808080ULL | bytes_between(eight, 1, 31)
        while leads:
            found |= has_entry(spelling, first_point(word + block + lowest_bit(leads) // 8))
            leads &= leads - 1
        block += 8
    return not found


@cython.final
cdef class Spelling:
    def __init__(self, sections):
        cdef Entry entry
        self.array = sections[SECTION] if SECTION in sections else legacy_table(sections)
        self.entries = <const Entry*>items(self.array, sizeof(Entry), &self.count)
        self.accented, self.restored = Buffer(), Buffer()
        for entry in self.entries[:self.count]:
            # No plain character is the longer one, so a word can be changed in place.
            require(is_valid(entry.point) and is_valid(entry.plain) and is_valid(entry.lower)
                    and is_valid(entry.last_lower) and is_valid(entry.upper)
                    and (0 < entry.point < 32 or entry.point > 127 or not (entry.change or entry.plain))
                    and entry.plain <= max(entry.point, <u32>127), "the spelling is malformed")
            self.may_have_entry[entry.point % FILTER_SIZE] = True
            self.changes_ascii |= entry.point < 128 and entry.change != UNCHANGED
            self.has_own_cases |= entry.lower or entry.last_lower

    def forms(self, bytes word):
        """The plain and the lower-cased plain form of a word."""
        cdef Buffer padded = Buffer(), plain = Buffer(), lower = Buffer()
        put(padded, <const char*>word, len(word))
        self.plain(padded.data, padded.size, plain)
        self.lower(plain.data, plain.size, lower)
        return plain.content(), lower.content()

    def in_lower_case(self, bytes word):
        """With all its accents."""
        cdef Buffer lower = Buffer()
        cdef bytes padded = word + bytes(16)
        self.lower(padded, len(word), lower)
        return lower.content()

    def in_capitals(self, bytes word):
        cdef str text = word.decode()
        if self.has_own_cases:
            text = "".join([chr(self.capital(ord(letter))) for letter in text])
        return text.upper().encode()

    cdef const Entry* entry_of(self, u32 point) noexcept nogil:
        cdef size_t low = 0, high = self.count, middle
        if not has_entry(self, point):
            return NULL
        while low + 1 < high:
            middle = (low + high) // 2
            if self.entries[middle].point <= point:
                low = middle
            else:
                high = middle
        return self.entries + low if self.entries[low].point == point else NULL

    cdef bint leaves_out(self, u32 point) noexcept nogil:
        """After a letter."""
        cdef const Entry* entry = self.entry_of(point)
        return character(point).is_invisible or (entry != NULL and entry.change == OPTIONAL)

    cdef u32 plain_letter(self, u32 point) noexcept nogil:
        cdef const Entry* entry = self.entry_of(point)
        return entry.plain if entry != NULL and entry.plain else point

    cdef int plain(self, const u8* word, size_t size, Buffer out) except -1 nogil:
        """As plain_form. Returns whether a letter lost its accent."""
        cdef size_t at = 0, written = 0
        cdef const Entry* entry
        cdef u32 point
        cdef bint after_letter = False, lost_accents = False
        plain_form(word, size, out)
        if (is_short_ascii(out.data, out.size) and not self.changes_ascii) or lacks_entries(
                self, out.data, out.size):
            return False
        while at < out.size:
            point = next_point(out.data, &at)
            entry = self.entry_of(point)
            if character(point).is_invisible or (
                    entry != NULL and entry.change == OPTIONAL and after_letter):
                continue
            if entry != NULL and entry.plain:
                point = entry.plain
                lost_accents |= entry.change == ACCENTED
            after_letter = kind_of(point) == LETTER or (after_letter and kind_of(point) == MARK)
            written += write_point(out.data + written, point)
        if written:  # or else it is all invisible, and stays so
            out.size = written
        return lost_accents

    cdef int lower(self, const u8* word, size_t size, Buffer out) except -1 nogil:
        """As lower_form."""
        cdef size_t at = 0
        cdef const Entry* entry
        cdef u32 point
        if not self.has_own_cases:
            return lower_form(word, size, out)
        out.size = 0
        while at < size:
            point = next_point(word, &at)
            entry = self.entry_of(point)
            if entry != NULL and entry.last_lower and at == size and out.size:
                put_point(out, entry.last_lower)
            else:
                put_point(out, entry.lower if entry != NULL and entry.lower else to_lower(point))
        return put(out, word, 0)  # even an empty word has its padding

    cdef u32 capital(self, u32 point) noexcept nogil:
        cdef const Entry* entry = self.entry_of(point)
        return entry.upper if entry != NULL and entry.upper else to_upper(point)

    cdef int restore_accents(self, const u8* word, size_t size, Buffer lemma) except -1 nogil:
        """To as much of a guessed lemma as spells the word: "Müller" is not to become "Muller"."""
        cdef size_t at = 0, done = 0, following
        cdef const Entry* entry
        cdef u32 point, letter
        plain_form(word, size, self.accented)
        self.restored.size = 0
        while at < self.accented.size and done < lemma.size:
            point = next_point(self.accented.data, &at)
            if self.leaves_out(point):
                continue
            entry, following = self.entry_of(point), done
            letter = next_point(lemma.data, &following)
            if to_upper(letter) != to_upper(self.plain_letter(point)):
                break
            if entry != NULL and entry.change == ACCENTED:
                letter = to_upper(point) if is_upper(letter) else to_lower(point)
            put_point(self.restored, letter)
            done = following
        put(self.restored, lemma.data + done, lemma.size - min(done, lemma.size))
        lemma.size = 0
        return put(lemma, self.restored.data, self.restored.size)
