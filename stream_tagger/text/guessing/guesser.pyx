"""Chooses among languages for a text, from as few of its passages as leave no doubt.

The likeliest language is chosen, if the words fit it well enough to be of no other language.
"""
cimport cython
from libc.math cimport sqrt
from libc.string cimport memset

from ...core.base cimport PADDING, Span, i16, i32, require, u8, u64
from ...core.batch cimport Batch, sentences_of
from ...core.characters cimport character, continues, first_point, is_upper, step_back
from ...core.layers cimport flags_in, spans_in
from ...core.memo cimport fingerprint
from ...core.memory cimport Buffer, put, put_byte
from ...core.words cimport key_of
from .letter_runs cimport LONGEST_RUN, SCRIPTS, is_in_word, next_run
from .profile cimport BIT, Profile, Score

cdef enum:
    PASSAGE = 32  # bytes
    MOST_PASSAGES = 256
    LEAST_PASSAGES = 4  # and more of a long text, which may have parts in another language
    PASSAGES_FOR_ONE_MORE = 16
    STRIDE = 2654435761  # a prime, so that steps of it reach every passage once
    MEMO_SLOTS = 1 << 17
    LEAST_WORDS = 8  # to call a text foreign

cdef enum:
    FURTHEST_BEHIND = 12 * BIT  # that one word can put a language
    CLEAR_LEAD = 40 * BIT
    DOUBT = 4 * BIT  # of which a short text gets the benefit
    SPREAD = 3 * BIT  # a little more than the standard deviation of one word's fit

cdef double MOSTLY_KNOWN = 0.85  # of a document's tokens; no other language comes near

cdef struct Vote:  # of one word, for one language
    i16 lead
    i16 fit


cdef inline bint is_code(u8 byte) noexcept nogil:
    """Letters beside it are part of an address, a name in a program or markup."""
    return <u8>(byte - c"0") < 10 or byte in b"/@#_=<>\\&"


@cython.final
cdef class Guesser:
    """Serves one thread. Its answer depends on the text alone."""
    cdef list profiles
    cdef size_t count, words, best
    cdef Buffer stands_alone  # u8, for each script
    cdef Buffer memo  # for each slot, a word's u64 key and a Vote for each language
    cdef size_t slot_size
    cdef Buffer scores, totals  # Score, for each language: of a word, and of the text so far
    cdef Buffer text

    def __init__(self, word_lists):
        self.stands_alone, self.text = Buffer(), Buffer()
        self.stands_alone.zeroed(SCRIPTS)
        for found in word_lists:
            for script in found.scripts:
                self.stands_alone.data[<size_t>(script % SCRIPTS)] = True
        self.profiles = [Profile(found, self.stands_alone) for found in word_lists]
        self.count = len(self.profiles)
        self.memo, self.scores, self.totals = Buffer(), Buffer(), Buffer()
        self.slot_size = sizeof(u64) * (1 + (self.count + 1) // 2)
        self.memo.zeroed(MEMO_SLOTS * self.slot_size)
        self.scores.zeroed(self.count * sizeof(Score))
        self.totals.zeroed(self.count * sizeof(Score))

    def choose(self, bytes text):
        """For valid UTF-8: the number of its language, or None."""
        self.text.size = 0
        put(self.text, <const char*>text, len(text))
        self.read()
        return self.best if self.words and self.surplus() >= -DOUBT else None

    def is_foreign(self, Batch batch, size_t first, size_t end):
        """Whether these tokens are plainly in none of the languages."""
        cdef Span word
        require(first <= end <= batch.token_count, "no such token")
        self.text.size = 0
        for word in spans_in(batch.words)[first:end]:
            put(self.text, batch.text.data + word.start, word.end - word.start)
            put_byte(self.text, c" ")
        self.read()
        return self.words >= LEAST_WORDS and self.surplus() < -1.5 * SPREAD * sqrt(self.words)

    cdef int read(self) except -1:
        cdef size_t passages = (self.text.size + PASSAGE - 1) // PASSAGE, number
        cdef size_t least = LEAST_PASSAGES + min(passages, MOST_PASSAGES) // PASSAGES_FOR_ONE_MORE
        memset(self.text.data + self.text.size, 0, PADDING)
        memset(self.totals.data, 0, self.count * sizeof(Score))
        self.words = self.best = 0
        for number in range(min(passages, MOST_PASSAGES)):
            self.read_passage((passages // 2 + number * <size_t>STRIDE) % passages * PASSAGE)
            if self.find_best() >= CLEAR_LEAD and number + 1 >= least and self.is_settled():
                break
        return 0

    cdef bint is_settled(self) noexcept:
        """To leave a text untagged takes more certainty than to tag it."""
        cdef double spread = SPREAD * sqrt(self.words)
        return self.words >= LEAST_WORDS and not -2 * spread <= self.surplus() <= spread

    cdef int read_passage(self, size_t start) except -1:
        """The words that start in it."""
        cdef const u8* text = self.text.data
        cdef size_t size = self.text.size, limit = min(start + PASSAGE, size)
        cdef Span run
        while continues(text[start]):
            start += 1
        run = next_run(text, start, limit, size, self.stands_alone.data)
        if 0 < start and run.start < run.end < run.start + LONGEST_RUN and self.continues_word(run):
            run = next_run(text, run.end, limit, size, self.stands_alone.data)
        while run.start < run.end:
            if text[run.start] > 127 or not (
                    is_code(text[run.end]) or (run.start and is_code(text[run.start - 1]))):
                self.add_votes(self.votes_of(text + run.start, run.end - run.start))
            run = next_run(text, run.end, limit, size, self.stands_alone.data)
        return 0

    cdef inline bint continues_word(self, Span run) noexcept:
        cdef const u8* text = self.text.data
        return is_in_word(character(first_point(text + step_back(text, run.start)))) and not (
            self.stands_alone.data[character(first_point(text + run.start)).script])

    cdef inline void add_votes(self, const Vote* votes) noexcept:
        cdef Score* totals = <Score*>self.totals.data
        cdef size_t language
        for language in range(self.count):
            totals[language].likelihood += votes[language].lead
            totals[language].fit += votes[language].fit
        self.words += 1

    cdef const Vote* votes_of(self, const u8* word, size_t size) except NULL:
        cdef u64 key = fingerprint(key_of(word, size)) | 1
        cdef u64* slot = <u64*>(self.memo.data + (key >> 1) % MEMO_SLOTS * self.slot_size)
        if slot[0] != key:
            self.vote(word, size, <Vote*>(slot + 1))
            slot[0] = key
        return <Vote*>(slot + 1)

    cdef int vote(self, const u8* word, size_t size, Vote* votes) except -1:
        """A word with a capital may be a name, and so says less against a language."""
        cdef Score* scores = <Score*>self.scores.data
        cdef i32 best = -(1 << 30), discount = 3 if is_upper(first_point(word)) else 1
        cdef size_t language
        cdef Profile profile
        for language, profile in enumerate(self.profiles):
            profile.spell(word, size)
            scores[language] = profile.score()
            best = max(best, scores[language].likelihood)
        for language in range(self.count):
            votes[language] = Vote(
                max(scores[language].likelihood - best, -FURTHEST_BEHIND) // discount,
                max(scores[language].fit, scores[language].fit // discount))
        return 0

    cdef i32 find_best(self) noexcept:
        """Returns its lead over the next. Of equals, the first wins."""
        cdef const Score* totals = <Score*>self.totals.data
        cdef i32 lead = CLEAR_LEAD
        cdef size_t language
        self.best = 0
        for language in range(1, self.count):
            if totals[language].likelihood > totals[self.best].likelihood:
                self.best = language
        for language in range(self.count):
            if language != self.best:
                lead = min(lead, totals[self.best].likelihood - totals[language].likelihood)
        return lead

    cdef i32 surplus(self) noexcept:
        """How much better the words fit the best language than they must."""
        cdef i32 least_fit = (<Profile>self.profiles[self.best]).least_fit
        return (<Score*>self.totals.data)[self.best].fit - <i32>self.words * least_fit


def doubtful_records(Batch batch):
    """Of a tagged batch: the first token and the end of each record with many unknown words."""
    cdef size_t index, token, first = 0, end, known
    found = []
    for index in range(batch.sentence_count):
        if (index + 1 < batch.sentence_count
                and sentences_of(batch)[index + 1].record == sentences_of(batch)[index].record):
            continue
        end, known = sentences_of(batch)[index].end, 0
        for token in range(first, end):
            known += flags_in(batch.known)[token]
        if known < MOSTLY_KNOWN * (end - first):
            found.append((first, end))
        first = end
    return found
