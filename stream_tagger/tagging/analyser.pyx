"""A morphological lexicon: the (lemma, tag) pairs that each word form may have."""
from ..core.base cimport Span, i32, u8, u32
from ..core.batch cimport Analysis, Batch, push_label, push_span, words_of
from ..core.characters cimport lower_form, plain_form
from ..core.memory cimport Buffer, extend
from ..core.words cimport Words, find, size_of, text_of

cdef struct Entry:
    u32 lemma
    u32 tag
    i32 next


cdef class Analyser:
    cdef Words forms, strings
    cdef Buffer firsts, lasts, entries

    def __init__(self):
        self.forms, self.strings = Words(), Words()
        self.firsts, self.lasts, self.entries = Buffer(), Buffer(), Buffer()

    def add(self, bytes plain_word, bytes lemma, bytes tag):
        cdef size_t form = self.forms.add(plain_word)
        cdef i32 number = self.entries.size // sizeof(Entry)
        cdef Entry entry = Entry(self.strings.add(lemma), self.strings.add(tag), -1)
        (<Entry*>extend(self.entries, sizeof(Entry)))[0] = entry
        if form * sizeof(i32) == self.firsts.size:
            push_label(self.firsts, number)
            push_label(self.lasts, number)
        else:
            (<Entry*>self.entries.data)[(<i32*>self.lasts.data)[form]].next = number
            (<i32*>self.lasts.data)[form] = number

    def annotate(self, Batch batch):
        """Offer analyses for the tokens that the input gave none."""
        cdef Buffer plain = Buffer(), lower = Buffer()
        cdef size_t token
        cdef Span word
        cdef Span* offer
        cdef i32 found
        batch.with_lemmas = True
        with nogil:
            while batch.offers.size < batch.token_count * sizeof(Span):
                push_span(batch.offers, 0, 0)
            for token in range(batch.token_count):
                offer, word = <Span*>batch.offers.data + token, words_of(batch)[token]
                if offer.start < offer.end:
                    continue
                plain_form(batch.text.data + word.start, word.end - word.start, plain)
                found = find(self.forms, plain.data, plain.size)
                if found < 0:
                    lower_form(plain.data, plain.size, lower)
                    found = find(self.forms, lower.data, lower.size)
                if found >= 0:
                    offer.start = batch.analyses.size // sizeof(Analysis)
                    self.copy_entries(batch, (<i32*>self.firsts.data)[found])
                    offer.end = batch.analyses.size // sizeof(Analysis)

    cdef int copy_entries(self, Batch batch, i32 number) except -1 nogil:
        cdef Entry entry
        cdef Analysis analysis
        cdef const u8* lemma
        while number >= 0:
            entry = (<Entry*>self.entries.data)[number]
            lemma = text_of(self.strings, entry.lemma)
            batch.store(lemma, size_of(self.strings, entry.lemma), &analysis.lemma)
            analysis.tag = batch.labels.intern(
                text_of(self.strings, entry.tag), size_of(self.strings, entry.tag))
            (<Analysis*>extend(batch.analyses, sizeof(Analysis)))[0] = analysis
            number = entry.next
        return 0
