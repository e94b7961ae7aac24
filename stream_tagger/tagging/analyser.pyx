"""A morphological lexicon: the (lemma, tag) pairs that each word form may have."""
from ..core.base cimport Span, i32, u32
from ..core.batch cimport Batch, push_analysis
from ..core.characters cimport plain_form
from ..core.layers cimport counts_in, is_present, label_count, push_count, spans_in
from ..core.memory cimport Buffer, extend
from ..core.spelling cimport Spelling
from ..core.words cimport Words, find, size_of, text_of

cdef struct Entry:
    u32 lemma
    u32 tag
    i32 next  # of the same form, or -1

cdef struct Chain:  # a form's entries
    i32 first
    i32 last


cdef class Analyser:
    cdef Spelling spelling
    cdef Words forms, strings
    cdef Buffer chains, entries, plain, lower

    def __init__(self, Spelling spelling=None):
        self.spelling = spelling or Spelling({})
        self.forms, self.strings = Words(), Words()
        self.chains, self.entries = Buffer(), Buffer()
        self.plain, self.lower = Buffer(), Buffer()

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
        with nogil:
            if not is_present(batch.analysis_counts):
                batch.analysis_counts.open(0)
                for _ in range(batch.token_count):
                    push_count(batch.first_analyses, 0)
                    push_count(batch.analysis_counts, 0)
            for token in range(batch.token_count):
                if counts_in(batch.analysis_counts)[token]:
                    continue
                form = self.form_of(batch, spans_in(batch.words)[token])
                if form >= 0:
                    first = label_count(batch.analysis_tags)
                    self.copy_entries(batch, (<Chain*>self.chains.data)[form].first)
                    counts_in(batch.first_analyses)[token] = first
                    counts_in(batch.analysis_counts)[token] = label_count(batch.analysis_tags) - first

    cdef i32 form_of(self, Batch batch, Span word) except -2 nogil:
        """The word as it stands, or else in lower case; then so in the model's spelling; or -1."""
        plain_form(batch.text.data + word.start, word.end - word.start, self.plain)
        cdef i32 form = self.form_in_any_case()
        if form >= 0:
            return form
        self.spelling.plain(batch.text.data + word.start, word.end - word.start, self.plain)
        return self.form_in_any_case()

    cdef i32 form_in_any_case(self) except -2 nogil:
        cdef i32 form = find(self.forms, self.plain.data, self.plain.size)
        if form >= 0:
            return form
        self.spelling.lower(self.plain.data, self.plain.size, self.lower)
        return find(self.forms, self.lower.data, self.lower.size)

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
