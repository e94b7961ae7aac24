"""The tags that a word may have: from the lexicon, or guessed from its ending, start and shape."""
from libc.string cimport memchr, memcpy

from ..core.base cimport exactly, i64, require
from ..core.characters cimport (
    character, first_point, is_lower, is_upper, next_point, step_back,
)
from .lattice cimport SCALE, log_add
from ..core.memory cimport put, put_byte, reserve
from ..core.words cimport find

cdef enum:
    ABSENT = -(1 << 30)
    WIDEST_GAP = 12 * SCALE

LIST_LIMIT = MOST_LISTED


cdef u8 case_class(const u8* word, size_t size) noexcept nogil:
    """Which suffix table serves the word."""
    cdef u32 point = first_point(word) if size else 0
    if is_upper(point):
        return c"C"
    if character(point).is_decimal:
        return c"D"
    if not character(point).is_alphabetic:
        return c"S"
    return c"H" if memchr(word, c"-", size) else c"L"


cdef u8 shape_flags(const u8* word, size_t size) noexcept nogil:
    """Bits for a capital, a hyphen, a slash, a full stop, a digit, an apostrophe, no small letter."""
    cdef u8 flags = 64 | (case_class(word, size) == c"C")
    cdef size_t at = 0
    cdef u32 point
    while at < size:
        point = next_point(word, &at)
        flags |= (2 * (point == c"-") | 4 * (point == c"/") | 8 * (point == c".")
                  | 16 * character(point).is_decimal | 32 * (point == c"'" and size - at <= 2))
        flags &= ~(64 * is_lower(point))
    return flags


def affix_keys(bytes word):
    """How the affixes for a plain word begin: (suffixes, prefixes, its shape's whole key)."""
    cdef bytes padded = word + bytes(4)
    cdef u8 kind = case_class(padded, len(word))
    return bytes([kind]), bytes([kind | 32]), bytes([c"#", shape_flags(padded, len(word))])


cdef class Guesser:
    def __init__(self, sections, size_t tag_count, settings):
        cdef size_t at
        self.arrays, self.tag_count, self.spelling = sections, tag_count, Spelling(sections)
        self.lexicon, self.affixes = Words.mapped(sections, "lexicon"), Words.mapped(sections, "clues")
        self.lists = Lists(sections, "options", sizeof(TagScore))
        require(self.lists.count == self.lexicon.count + self.affixes.count + 1,
                "the words and their tags disagree")
        self.meanings = <const i32*>exactly(sections["meanings"], sizeof(i32), self.lexicon.count)
        for at in range(self.lists.item_count):
            require((<const TagScore*>self.lists.items)[at].tag < tag_count, "a tag is out of range")
        for at in range(self.lexicon.count, self.lists.count):
            require(list_of(self, at).count, "an affix has no tags")
        for at in range(self.lexicon.count):
            require(self.meanings[at] < <i64>self.lexicon.count, "a word is out of range")
            require(self.meanings[at] < 0 or list_of(self, self.meanings[at]).count,
                    "a word has no tags")
        self.limit, self.longest_affix = settings["limit"], settings["longest_affix"]
        require(0 < self.limit <= MOST_LISTED, "the number of guesses is out of range")
        self.by_affixes = settings["by_affixes"]
        self.own_share, self.lower_share = settings["own_share"], settings["lower_share"]
        self.guess_size = sizeof(Guess) + 2 * self.limit * sizeof(TagScore)
        self.plain = Buffer()
        self.lower = Buffer()
        self.key = Buffer()
        self.scores = Buffer()
        self.tags = Buffer()
        reserve(self.scores, tag_count * sizeof(i32))
        for at in range(tag_count):
            (<i32*>self.scores.data)[at] = ABSENT

    cdef int guess(self, const u8* word, size_t size, Guess* guess) except -1 nogil:
        cdef TagScore* out = <TagScore*>(guess + 1)
        cdef i32 suffix, prefix = -1, shape = -1, lower
        cdef u8 key[16]
        cdef int opening
        self.spelling.plain(word, size, self.plain)
        guess.word = find(self.lexicon, self.plain.data, self.plain.size)
        if guess.word >= 0:
            guess.word = self.meanings[guess.word]
        if guess.word >= 0:
            return 0
        self.spelling.lower(self.plain.data, self.plain.size, self.lower)
        lower = find(self.lexicon, self.lower.data, self.lower.size)
        if lower >= 0 and not list_of(self, lower).count:
            lower = -1
        if lower >= 0 and self.own_share[0] <= ABSENT:  # the model folds case
            guess.word = lower
            return 0
        key[0] = case_class(self.plain.data, self.plain.size)
        suffix = self.find_affix(key[0], False)
        if self.by_affixes:
            prefix = self.find_affix(key[0] | 32, True)
            key[0], key[1] = c"#", shape_flags(self.plain.data, self.plain.size)
            shape = find(self.affixes, key, 2)
        for opening in range(1 + (lower >= 0)):
            self.add_list(self.lexicon.count + (suffix if suffix >= 0 else self.affixes.count), 0, False)
            if prefix >= 0:
                self.add_list(self.lexicon.count + prefix, 0, True)
            if shape >= 0:
                self.add_list(self.lexicon.count + shape, 0, True)
            if lower >= 0 and self.lower_share[opening] > ABSENT:
                self.add_list(lower, self.lower_share[opening] - self.own_share[opening], False)
            guess.counts[opening] = self.take_best(out + opening * self.limit)
        if lower < 0:
            guess.counts[1] = guess.counts[0]
            memcpy(out + self.limit, out, guess.counts[0] * sizeof(TagScore))
        return 0

    cdef i32 find_affix(self, u8 kind, bint prefix) except -2 nogil:
        cdef const u8* word = self.lower.data
        cdef size_t size = self.lower.size, at = 0 if prefix else size, _
        cdef i32 best = -1
        for _ in range(min(self.longest_affix, <size_t>64) + 1):
            self.key.size = 0
            put_byte(self.key, kind)
            put(self.key, word if prefix else word + at, at if prefix else size - at)
            found = find(self.affixes, self.key.data, self.key.size)
            if found >= 0:
                best = found
            elif not self.by_affixes:  # a suffix table holds every ending of its suffixes
                break
            if at == (size if prefix else 0):
                break
            if prefix:
                next_point(word, &at)
            else:
                at = step_back(word, at)
        return best

    cdef int add_list(self, size_t number, i32 shift, bint multiply) except -1 nogil:
        """Multiply the distribution so far by a list, or add the list to it with a log weight."""
        cdef TagList listed = list_of(self, number)
        cdef i32* scores = <i32*>self.scores.data
        cdef u16* tags = <u16*>reserve(self.tags, self.tag_count * sizeof(u16))
        cdef size_t at, count = self.tags.size // sizeof(u16)
        cdef i64 total = ABSENT
        cdef TagScore item
        shift = max(min(shift, 64 * SCALE), -64 * SCALE)
        for at in range(listed.count):
            item = listed.items[at]
            if multiply:
                if scores[item.tag] != ABSENT:
                    scores[item.tag] += item.score
            elif scores[item.tag] != ABSENT:
                scores[item.tag] = log_add(scores[item.tag], item.score + shift)
            else:
                scores[item.tag], tags[count] = item.score + shift, item.tag
                count += 1
        self.tags.size = count * sizeof(u16)
        if self.by_affixes or shift:
            for at in range(count):
                total = log_add(total, scores[tags[at]])
            for at in range(count):
                scores[tags[at]] -= total
        return 0

    cdef size_t take_best(self, TagScore* out) noexcept nogil:
        """Move the likeliest tags out, in order, and clear the distribution."""
        cdef i32* scores = <i32*>self.scores.data
        cdef const u16* tags = <u16*>self.tags.data
        cdef size_t at, place, count = 0
        cdef TagScore item
        for at in range(self.tags.size // sizeof(u16)):
            item = TagScore(tags[at], max(scores[tags[at]], -32000))
            scores[item.tag] = ABSENT
            place = count
            count = min(count + 1, self.limit)
            while place and out[place - 1].score < item.score:
                if place < count:
                    out[place] = out[place - 1]
                place -= 1
            if place < count:
                out[place] = item
        self.tags.size = 0
        while out[count - 1].score < out[0].score - WIDEST_GAP:
            count -= 1
        return count
