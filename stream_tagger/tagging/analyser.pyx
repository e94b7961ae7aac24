"""A morphological lexicon: the (lemma, tag) pairs that each word form may have."""
from ..core.base cimport Span, i32, u32
from ..core.batch cimport Batch, push_analysis
from ..core.layers cimport counts_in, is_present, label_count, push_count, spans_in
from ..core.memory cimport Buffer, extend
from ..core.spelling cimport Spelling
from ..core.words cimport Words, size_of, text_of
from ..text.listed.forms cimport FormFinder, ListedForms

cdef struct Entry:
    u32 lemma
    u32 tag
    i32 next  # of the same form, or -1

cdef struct Chain:  # a form's entries
    i32 first
    i32 last


cdef class Analyser:
    """Once it is filled, threads may share it."""
    cdef readonly ListedForms forms
    cdef Words strings
    cdef Buffer chains, entries

    def __init__(self, Spelling spelling=None):
        self.forms, self.strings = ListedForms(spelling or Spelling({})), Words()
        self.chains, self.entries = Buffer(), Buffer()

    def add(self, bytes plain_word, bytes lemma, bytes tag):
        cdef size_t form = self.forms.add(plain_word)
        cdef i32 number = self.entries.size // sizeof(Entry)
        cdef Entry entry = Entry(lemma=self.strings.add(lemma), tag=self.strings.add(tag), next=-1)
        cdef Chain* chain
        (<Entry*>extend(self.entries, sizeof(Entry)))[0] = entry
        if form * sizeof(Chain) == self.chains.size:
            (<Chain*>extend(self.chains, sizeof(Chain)))[0] = Chain(first=number, last=number)
        else:
            chain = <Chain*>self.chains.data + form
            (<Entry*>self.entries.data)[chain.last].next = number
            chain.last = number

    def swap_lemmas_and_tags(self):
        cdef Entry* entries = <Entry*>self.entries.data
        cdef size_t at
        for at in range(self.entries.size // sizeof(Entry)):
            entries[at].lemma, entries[at].tag = entries[at].tag, entries[at].lemma

    def annotate(self, Batch batch):
        """Give analyses to the tokens that the input gave none."""
        cdef size_t token, first, _
        cdef i32 form
        cdef FormFinder finder = FormFinder(self.forms)
        with nogil:
            if not is_present(batch.analysis_counts):
                batch.analysis_counts.open(0)
                for _ in range(batch.token_count):
                    push_count(batch.first_analyses, 0)
                    push_count(batch.analysis_counts, 0)
            for token in range(batch.token_count):
                if counts_in(batch.analysis_counts)[token]:
                    continue
                form = finder.number_of(batch.text.data, spans_in(batch.words)[token])
                if form >= 0:
                    first = label_count(batch.analysis_tags)
                    self.copy_entries(batch, (<Chain*>self.chains.data)[form].first)
                    counts_in(batch.first_analyses)[token] = first
                    counts_in(batch.analysis_counts)[token] = label_count(batch.analysis_tags) - first

    cdef int copy_entries(self, Batch batch, i32 number) except -1 nogil:
        cdef Entry entry
        cdef Span lemma
        cdef i32 tag
        while number >= 0:
            entry = (<Entry*>self.entries.data)[number]
            batch.store(text_of(self.strings, entry.lemma), size_of(self.strings, entry.lemma), &lemma)
            tag = batch.labels.intern(text_of(self.strings, entry.tag), size_of(self.strings, entry.tag))
            push_analysis(batch, lemma, tag)
            number = entry.next
        return 0
