"""Models in formats 3 and 4 list hosts that are too short to look like verbs, as in "Dam me lo".

Before a clitic, such a word is scored as the commonest host.
"""
from ..core.base cimport pair
from ..core.batch cimport sentences_of
from ..core.characters cimport lower_form
from ..core.layers cimport spans_in
from ..core.words cimport find

cdef enum:
    LONGEST_HOST = 4  # bytes


cdef class LegacyHosts:
    def __init__(self, sections, Words lexicon):
        commonest, *hosts = bytes(sections.get("hosts.short", b"")).split() or [b""]
        self.lexicon, self.hosts, self.lower = lexicon, Words(hosts), Buffer()
        self.clitics = Words(bytes(sections.get("clitics", b"")).split())
        self.stand_in = lexicon.index(commonest) if hosts else -1

    cdef int mark(self, Batch batch, size_t token, Key* key, i32* word_id) except -1 nogil:
        """A listed word gets a key for each of its uses, under which the model stores no profile."""
        cdef const Span* word = spans_in(batch.words) + token
        cdef const u8* text = batch.text.data
        if (word_id[0] >= 0 or key.size > LONGEST_HOST or not self.is_among(self.hosts, text, word[0])
                or self.is_among(self.lexicon, text, word[0])):
            return 0
        if not ends_sentence(batch, token) and self.is_among(self.clitics, text, word[1]):
            word_id[0] = HOST
        key.head, key.hash = ~key.head, pair(key.hash, word_id[0])
        return 0

    cdef int is_among(self, Words words, const u8* text, Span word) except -1 nogil:
        lower_form(text + word.start, word.end - word.start, self.lower)
        return find(words, self.lower.data, self.lower.size) >= 0


cdef bint ends_sentence(Batch batch, size_t token) noexcept nogil:
    cdef size_t low = 0, high = batch.sentence_count, middle
    while low + 1 < high:
        middle = (low + high) // 2
        if sentences_of(batch)[middle].first <= token:
            low = middle
        else:
            high = middle
    return sentences_of(batch)[low].end <= token + 1
