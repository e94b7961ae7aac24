"""What the tokeniser knows of words: how common they are, and how the listed ones are used."""
from ...core.base cimport prefetch, require
from ...core.characters cimport lower_ascii, step_back
from ...core.memory cimport put_byte
from ...core.weights cimport sum_of_weights
from ...core.words cimport COMMON_SHARE, find, key_of, size_of, text_of
from .marks cimport add_marks
from .word_filter cimport add_to_filter

cdef enum:
    LONGEST_WORD = 256

SCRIPT_LIMIT, VERB_TAG = MOST_SCRIPTS, VERBS


cdef class Vocabulary:
    def __init__(self, sections, Words lexicon, size_t known_count, conventions):
        """The lexicon starts with the known words, commonest first."""
        cdef dict usages = conventions.usages
        self.lexicon, self.known_count, self.conventions = lexicon, known_count, conventions
        self.spelling = Spelling(sections)
        self.detaches_stops, self.is_legacy = conventions.detaches_stops, conventions.is_legacy
        add_marks(&self.stops, conventions.stops)
        for script in conventions.scripts:
            require(self.script_count < MOST_SCRIPTS and script > 0, "the scripts are malformed")
            self.scripts[self.script_count] = script
            self.script_count += 1
        if "usual_tags.cells" in sections:
            self.usual_tags = Weights(sections, "usual_tags", 1)
        self.listed = Words([word.encode() for word in usages])
        self.usages = Buffer()
        for word_id, usage in enumerate(usages.values()):
            put_byte(self.usages, usage)
            if usage == STARTER:
                add_to_filter(
                    &self.starters, text_of(self.listed, word_id), size_of(self.listed, word_id))
        self.plain = Buffer()
        self.lower = Buffer()
        self.note_punctuated(lexicon)
        self.note_punctuated(self.listed)

    cdef void note_punctuated(self, Words words) noexcept:
        cdef size_t word_id
        cdef Span bare
        for word_id in range(words.count):
            bare = without_punctuation(text_of(words, word_id), Span(0, size_of(words, word_id)))
            if bare.end - bare.start < size_of(words, word_id):
                add_to_filter(
                    &self.punctuated, text_of(words, word_id) + bare.start, bare.end - bare.start)

    cdef void expect(self, const u8* text, Span span) noexcept nogil:
        """Prefetch what cutting this span will most likely ask: about itself, and its two words."""
        cdef size_t at = span.start, start, _
        cdef u8 lower[32]
        prefetch(self.lexicon.slots + (
            key_of(text + span.start, span.end - span.start).hash & self.lexicon.mask))
        for _ in range(2):
            while at < span.end and not c"a" <= text[at] | 32 <= c"z":
                at += 1
            if at == span.end:
                return
            start = at
            while at < min(<size_t>span.end, start + 16) and c"a" <= text[at] | 32 <= c"z":
                at += 1
            lower_ascii(lower, text + start)
            prefetch(self.lexicon.slots + (key_of(lower, at - start).hash & self.lexicon.mask))

    cdef i32 rank(self, const u8* text, Span word) except -2 nogil:
        """0 for the commonest word, and -1 for one that the lexicon lacks."""
        if word.end - word.start > LONGEST_WORD:
            return -1
        self.spelling.plain(text + word.start, word.end - word.start, self.plain)
        return find(self.lexicon, self.plain.data, self.plain.size)

    cdef i32 lower_rank(self, const u8* text, Span word) except -2 nogil:
        if word.end - word.start > LONGEST_WORD:
            return -1
        self.spelling.plain(text + word.start, word.end - word.start, self.plain)
        self.spelling.lower(self.plain.data, self.plain.size, self.lower)
        return find(self.lexicon, self.lower.data, self.lower.size)

    cdef u64 lower_hash(self, const u8* text, Span word) except? 0 nogil:
        """Leaves the word in `plain` and `lower`; of a very long one, only its end."""
        if word.end - word.start > LONGEST_WORD:
            word.start = step_back(text, word.end - LONGEST_WORD + 1)
        self.spelling.plain(text + word.start, word.end - word.start, self.plain)
        self.spelling.lower(self.plain.data, self.plain.size, self.lower)
        return key_of(self.lower.data, self.lower.size).hash

    cdef int usual_tag(self, u64 lower_hash) noexcept nogil:
        """A number for the word's commonest UPOS; 0 if the treebank has it once at most."""
        return sum_of_weights(self.usual_tags, &lower_hash, 1) if self.usual_tags is not None else 0

    cdef int is_common(self, const u8* text, Span word) except -1 nogil:
        """In lower case."""
        return 0 <= self.lower_rank(text, word) < <i32>(self.known_count // COMMON_SHARE)

    cdef int is_usually_lower(self, const u8* text, Span word) except -1 nogil:
        cdef i32 lower = self.lower_rank(text, word), exact = self.rank(text, word)
        return 0 <= lower < <i32>self.known_count and not 0 <= exact < lower

    cdef int usage(self, const u8* text, Span word) except -1 nogil:
        """Of the word as it stands, or else in lower case."""
        cdef i32 found = -1
        if word.end - word.start <= LONGEST_WORD:
            self.spelling.plain(text + word.start, word.end - word.start, self.plain)
            found = find(self.listed, self.plain.data, self.plain.size)
            if found < 0:
                self.spelling.lower(self.plain.data, self.plain.size, self.lower)
                found = find(self.listed, self.lower.data, self.lower.size)
        return self.usages.data[found] if found >= 0 else ORDINARY

    cdef int is_starter(self, const u8* text, Span word) except -1 nogil:
        """Asked often, so it looks only at the bytes as they are."""
        cdef i32 found = find(self.listed, text + word.start, word.end - word.start)
        return found >= 0 and self.usages.data[found] == STARTER
