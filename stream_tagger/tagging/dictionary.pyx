"""A model's dictionary: for each lower-cased form, the tags that it may have and how to get its lemmas.

A form is stored as its hash alone. An entry has an analysis, which stands for some tags, and an edit,
which makes the lemma of the form. A form's commonest lemma comes first.
"""
cimport cython
from libc.string cimport memcmp

from ..core.base cimport Span, exactly, items, require
from ..core.characters cimport next_point, put_point
from ..core.lists cimport list_at, list_for
from ..core.memory cimport put
from ..core.words cimport size_of, text_of

SECTION = "dictionary"


@cython.final
cdef class Dictionary:
    def __init__(self, sections):
        cdef size_t edit_count
        cdef Entry entry
        cdef Edit edit
        cdef Backed backed
        self.arrays, self.spelling, self.joined = sections, Spelling(sections), Buffer()
        self.entries = Lists(sections, SECTION, sizeof(Entry), keyed=True)
        self.traits = <const u32*>exactly(
            sections["dictionary.traits"], TRAITS * sizeof(u32), self.entries.count)
        self.tags = Lists(sections, "dictionary.tags", sizeof(Backed))
        self.edits = <const Edit*>items(sections["dictionary.edits"], sizeof(Edit), &edit_count)
        self.strings = Words.mapped(sections, "dictionary.strings")
        self.heads = <const u16*>items(sections["dictionary.heads"], sizeof(u16), &self.tag_count)
        for entry in entry_at(self, 0)[:self.entries.item_count]:
            require(entry.analysis < self.tags.count and entry.edit < edit_count,
                    "an entry is out of range")
        for edit in self.edits[:edit_count]:
            require(max(edit.prefix_cut, edit.prefix_add, edit.suffix_cut, edit.suffix_add)
                    < self.strings.count, "an edit is out of range")
        for backed in (<const Backed*>self.tags.items)[:self.tags.item_count]:
            require(backed.tag < self.tag_count and backed.backing <= LIKELY, "a tag is out of range")

    cdef Backing backing(self, const Entry* entry, size_t tag) noexcept nogil:
        """Of its lemma, for a word with this tag."""
        cdef Span tags = list_at(self.tags, entry.analysis)
        cdef Backed backed
        if not entry.heads & head_bit(self, tag):
            return UNBACKED
        for backed in (<const Backed*>self.tags.items)[tags.start:tags.end]:
            if backed.tag == tag:
                return <Backing>backed.backing
        return BY_HEAD

    cdef int edit(self, const Entry* entry, const u8* word, size_t size, bint adds_capital,
                  Buffer lemma) except -1 nogil:
        """Returns whether the edit fits, as it may not where two forms have one hash."""
        cdef const Edit* edit = self.edits + entry.edit
        cdef size_t start = size_of(self.strings, edit.prefix_cut), at = 0
        cdef size_t cut = size_of(self.strings, edit.suffix_cut)
        if (start + cut > size or memcmp(word, text_of(self.strings, edit.prefix_cut), start)
                or memcmp(word + size - cut, text_of(self.strings, edit.suffix_cut), cut)):
            return False
        self.joined.size = 0
        put(self.joined, text_of(self.strings, edit.prefix_add), size_of(self.strings, edit.prefix_add))
        put(self.joined, word + start, size - cut - start)
        put(self.joined, text_of(self.strings, edit.suffix_add), size_of(self.strings, edit.suffix_add))
        lemma.size = 0
        if (adds_capital or edit.is_capitalised) and self.joined.size:
            put_point(lemma, self.spelling.capital(next_point(self.joined.data, &at)))
        put(lemma, self.joined.data + at, self.joined.size - min(at, self.joined.size))
        return lemma.size > 0

    cdef u32 heads_as_lemma(self, u64 lower_hash, bint is_capitalised) noexcept nogil:
        """Those with which the word is its own lemma."""
        cdef Span found = list_for(self.entries, lower_hash)
        cdef Entry entry
        cdef const Edit* edit
        cdef u32 heads = 0
        for entry in entry_at(self, 0)[found.start:found.end]:
            edit = self.edits + entry.edit
            if not (edit.prefix_cut | edit.prefix_add | edit.suffix_cut | edit.suffix_add) and (
                    edit.is_capitalised == <u32>is_capitalised):
                heads |= entry.heads
        return heads
