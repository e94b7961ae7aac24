"""How likely a word is in one model's language.

A model ranks its words but keeps no counts, so a word's share follows from Zipf's law. Any other
word is spelled by a trigram model of the letters in those.
"""
cimport cython
from libc.string cimport memcpy

from ...core.base cimport Span, i64, u32
from ...core.characters cimport character, first_point, is_upper, next_point
from ...core.memory cimport extend, put
from ...core.words cimport find
from .letter_runs cimport SCRIPTS, next_run

cdef enum:
    SLOT_BITS = 16
    EDGE = 0  # stands before and after a word's letters
    MOST_FIT = 2 * BIT  # of one word: related languages share many, so one against says more
    MOST_NEW_FIT = BIT  # and they spell alike
    LEAST_FIT = -6 * BIT
    TRIED = 1000  # of the rarest words, which show how well new ones fit

cdef double FIRST_RANK = 3.7  # Mandelbrot's correction
cdef double NEW_WORDS = 0.1  # their share of a text
cdef double SMOOTHING = 8  # occurrences' worth of trust in the shorter context
cdef double RARE_LETTER = 0.2  # in another language, beside this one's typical letter
cdef double OWN_SCRIPT = 0.05  # a smaller share of the words are only names and quotations
cdef double POOR_NEW_FIT = 0.5 * BIT
cdef double AMPLE_TOKENS = 160_000  # of training data


cdef inline i32 logarithm(double value) noexcept nogil:
    """From the number's own bits, which is close enough, and the same on every machine."""
    cdef i64 bits
    memcpy(&bits, &value, sizeof(double))
    return (bits >> 48) - 1023 * BIT


cdef inline u64 longer(u64 letters, u32 letter) noexcept nogil:
    """Starting from 0. No two rows of up to three letters have the same number."""
    return letters << 21 | (letter + 1)


cdef inline void increase(u16* count) noexcept nogil:
    count[0] += count[0] < 0xFFFF


cdef i32 least_fit_for(double tokens, double new_fit) noexcept:
    """Less is asked of a small model, and where new words fit poorly, as they do without vowels."""
    cdef double smallness = min(max(1 - tokens / AMPLE_TOKENS, 0), 0.6)
    return <i32>((0.5 - smallness) * BIT + min(new_fit - POOR_NEW_FIT, 0))


@cython.final
cdef class Profile:
    def __init__(self, word_list, Buffer stands_alone):
        cdef list words = word_list.words
        cdef Buffer text = Buffer()
        cdef bytes word
        cdef Span run
        cdef size_t rank, first_tried = len(words) - min(len(words) // 4, TRIED)
        cdef double new_words = 0, new_fit = 0
        self.spelling, self.stands_alone = Spelling(word_list.spelling), stands_alone
        self.words = Words()
        self.shares, self.script_shares, self.counts = Buffer(), Buffer(), Buffer()
        self.plain, self.lower = Buffer(), Buffer()
        self.script_shares.zeroed(SCRIPTS * sizeof(float))
        self.counts.zeroed(sizeof(u16) << SLOT_BITS)
        for rank, word in enumerate(words):
            text.size = 0
            put(text, <const char*>word, len(word))
            run = next_run(text.data, 0, text.size, text.size, stands_alone.data)
            while run.start < run.end:
                self.spell(text.data + run.start, run.end - run.start)
                if rank >= first_tried and not is_upper(first_point(text.data)):
                    new_words += 1
                    new_fit += self.score().fit
                self.learn(1 / (rank + FIRST_RANK))
                run = next_run(text.data, run.end, text.size, text.size, stands_alone.data)
        self.least_fit = least_fit_for(word_list.tokens, new_fit / max(new_words, 1))

    cdef int spell(self, const u8* word, size_t size) except -1 nogil:
        """Take this as the word in hand."""
        self.spelling.plain(word, size, self.plain)
        return self.spelling.lower(self.plain.data, self.plain.size, self.lower)

    cdef int learn(self, double share) except -1:
        cdef size_t at = 0, number = self.words.intern(self.lower.data, self.lower.size)
        cdef u32 letter = 1
        cdef u64 last = longer(0, EDGE), last_two = 0
        self.total += share
        (<float*>self.script_shares.data)[character(first_point(self.lower.data)).script] += share
        if number * sizeof(double) < self.shares.size:
            (<double*>self.shares.data)[number] += share
            return 0
        (<double*>extend(self.shares, sizeof(double)))[0] = share
        while letter != EDGE:
            letter = next_point(self.lower.data, &at) if at < self.lower.size else EDGE
            self.letters += 1
            if letter != EDGE:
                self.letter_squares += 2 * self.count_of(longer(0, letter))[0] + 1
            increase(self.count_of(longer(0, letter)))
            increase(self.count_of(longer(last, letter)))
            if last_two:
                increase(self.count_of(longer(last_two, letter)))
            last, last_two = longer(0, letter), longer(last, letter)
        return 0

    cdef u16* count_of(self, u64 letters) noexcept nogil:
        return <u16*>self.counts.data + (letters * 0x9E3779B97F4A7C15ULL >> 64 - SLOT_BITS)

    cdef Score score(self) noexcept nogil:
        """Of the word in hand."""
        cdef size_t at = 0, script = character(first_point(self.lower.data)).script
        cdef u32 letter = 1
        cdef u64 last = longer(0, EDGE), last_two = 0
        cdef double own = NEW_WORDS, other = 1, alone, chance, one, two, three
        cdef double after_one = self.count_of(last)[0], after_two = 0
        cdef double per_letter = 1 / (self.letters + 1)
        cdef double rare = RARE_LETTER * (self.letter_squares + 1) * per_letter * per_letter
        while letter != EDGE:
            letter = next_point(self.lower.data, &at) if at < self.lower.size else EDGE
            one = self.count_of(longer(0, letter))[0]
            two = min(one, after_one, self.count_of(longer(last, letter))[0])  # hashes may collide
            three = min(two, after_two, self.count_of(longer(last_two, letter))[0])
            alone = one * per_letter + 1e-6
            chance = (two + SMOOTHING * alone) / (after_one + SMOOTHING)
            own *= (three + SMOOTHING * chance) / (after_two + SMOOTHING)
            other *= max(alone, rare)
            last, last_two = longer(0, letter), longer(last, letter)
            after_one, after_two = one, two
        cdef i32 number = find(self.words, self.lower.data, self.lower.size)
        if number >= 0:
            own += (1 - NEW_WORDS) * (<double*>self.shares.data)[number] / self.total
        cdef i32 likelihood = logarithm(own), fit = likelihood - logarithm(other)
        if (<float*>self.script_shares.data)[script] <= OWN_SCRIPT * self.total:
            fit = LEAST_FIT
        elif self.stands_alone.data[script]:  # a letter is known or not, and has no spelling
            fit = MOST_FIT if number >= 0 else LEAST_FIT
        return Score(likelihood, min(max(fit, LEAST_FIT), MOST_FIT if number >= 0 else MOST_NEW_FIT))
