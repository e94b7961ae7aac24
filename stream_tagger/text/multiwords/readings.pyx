"""The ways to read a token as words, and what speaks for each.

A reading is a prefix rule, a stem and a suffix rule. A rule replaces the characters at its edge
with words, and may mend the stem's end. The token whole is the reading without rules.

Trained weights depend on the features here: add one, but never edit one.
"""
cimport cython
from libc.string cimport memcmp

from ...core.base cimport Row, pair, require
from ...core.characters cimport (
    MARK, continues, first_point, is_lower, is_upper, kind_of, next_point, step_back,
)
from ...core.memory cimport extend, put, put_byte
from ...core.spans cimport position_of
from ...core.weights cimport row_of, weight_in
from ...core.words cimport find, key_of, size_of, text_of
from ..common.decisions cimport feature_key, set_feature
from ..common.marks cimport is_terminal
from ..common.word_filter cimport add_to_filter, may_hold

cpdef enum Evidence:  # the columns of what training counted; models store these numbers
    AS_WORD = 0  # a grade of frequency, as are the next three
    AS_STEM = 1  # of a multiword token
    AS_WHOLE_TOKEN = 2
    AS_MULTIWORD = 3
    TAG = 4  # the commonest, of a word
    LONGER_WORD = 5  # the tag and the rest of a word or a lemma that has a letter or two more
    HABIT = 6  # of a token's words: a Habit, and above it a grade

cpdef enum Habit:  # whether a token was seen with a reading
    NEW_TOKEN = 0
    NEVER = 1
    SOMETIMES = 2
    MOSTLY = 3
    ALWAYS = 4
    HABITS = 8

cdef enum:
    MOST_RULES_AT_EDGE = 16

cdef enum:  # unless a name says otherwise, each is joined with the prefix or the suffix that it names
    ONLY_HABIT
    HABIT_AND_GRADE
    RULES_AND_HABIT
    RULES_AND_CASE
    PREFIX_ALONE
    SUFFIX_ALONE
    ONLY_STEM_GRADE
    ONLY_STEM_NEARLY_KNOWN
    ONLY_STEM_LENGTH
    ONLY_STEM_TAG
    ONLY_NEAR_WORD
    PREFIX_AND_TAG
    SUFFIX_AND_TAG
    PREFIX_AND_NEAR_WORD
    SUFFIX_AND_NEAR_WORD
    SUFFIX_AND_LONGER_WORD
    PREFIX_AND_LENGTH
    SUFFIX_AND_LENGTH
    PREFIX_AND_FIRST  # one to three letters
    ONLY_LAST = PREFIX_AND_FIRST + 3  # one to four
    SUFFIX_AND_LAST = ONLY_LAST + 4  # one or two
    PREFIX_AND_LAST = SUFFIX_AND_LAST + 2  # likewise
    SUFFIX_AND_FIRST = PREFIX_AND_LAST + 2

cdef enum:  # of the context
    PREFIX_AND_WORD_BEFORE
    PREFIX_AND_TAG_BEFORE
    RULES_AND_WORD_BEFORE
    RULES_AND_LETTER_BEFORE
    RULES_AND_WORD_AFTER
    RULES_AND_TAG_AFTER
    RULES_AND_TAGS_AROUND
    ONLY_INNER_CAPITAL

FEATURES = OWN_FEATURES + CONTEXT_FEATURES
EVIDENCE_COLUMNS = HABIT + 1
HABIT_KEYS = {habit: feature_key(ONLY_HABIT, 0, habit) for habit in range(ALWAYS + 1)}
NEW_WHOLE_KEY = feature_key(HABIT_AND_GRADE, 0, NEW_TOKEN)


def reading_key(u64 token_hash, u64 words_hash):
    return pair(token_hash, words_hash)


cdef inline u64 hash_of(const u8* text, size_t start, size_t end) noexcept nogil:
    return key_of(text + start, end - start).hash


@cython.final
cdef class Readings:
    def __init__(self, Vocabulary words, rules, Weights evidence):
        """Each rule is its side, what it matches, its replacement with tabs, and its family."""
        cdef size_t entry
        self.words, self.evidence = words, evidence
        self.rules, self.first_rules = Buffer(), Buffer()
        self.replacements, self.matched = Words(), Words()
        self.plain, self.lower, self.key, self.spelled = Buffer(), Buffer(), Buffer(), Buffer()
        self.replacements.append(<const u8*>b"", 0)
        (<Rule*>extend(self.rules, sizeof(Rule)))[0] = Rule(
            size=0, family=0, next=0, spells=True, adds_words=False)
        for side, text, replacement, family in rules:
            matched, written = text.encode(), replacement.encode()
            require(PREFIX <= side <= TOKEN and len(matched) > 0 and len(replacement.split()) > 0
                    and replacement.replace("\t", "").split() == [replacement.replace("\t", "")],
                    "a rule for multiword tokens is malformed")
            entry = self.matched.add(bytes([side]) + matched)
            add_to_filter(&self.may_match, text_of(self.matched, entry) + 1, len(matched))
            if entry * sizeof(u32) == self.first_rules.size:
                (<u32*>extend(self.first_rules, sizeof(u32)))[0] = 0
            (<Rule*>extend(self.rules, sizeof(Rule)))[0] = Rule(
                size=len(matched), family=family, next=(<u32*>self.first_rules.data)[entry],
                spells=replacement.replace("\t", "") == text, adds_words="\t" in replacement)
            (<u32*>self.first_rules.data)[entry] = self.replacements.append(written, len(written))
            self.longest[side] = max(self.longest[side], len(matched))

    cdef int take(self, const u8* text, Span token) except -1 nogil:
        self.words.spelling.plain(text + token.start, token.end - token.start, self.plain)
        return self.words.spelling.lower(self.plain.data, self.plain.size, self.lower)

    cdef int find_all(self) except -1 nogil:
        """The readings of the token in hand."""
        cdef u32 prefixes[MOST_RULES_AT_EDGE]
        cdef u32 suffixes[MOST_RULES_AT_EDGE]
        cdef size_t size = self.lower.size, prefix_count, suffix_count
        cdef u32 prefix, suffix
        cdef Span stem
        self.found[0], self.count = Reading(0, 0), 1
        if size > LONGEST_TOKEN or has_space(self.lower.data, size):
            return 0
        self.hash = hash_of(self.lower.data, 0, size)
        suffix = self.first_rule(TOKEN, 0, size)
        while suffix and self.count < MOST_READINGS:
            self.found[self.count] = Reading(0, suffix)
            suffix = rule_at(self, suffix).next
            self.count += 1
        prefix_count, suffix_count = self.rules_at(PREFIX, prefixes), self.rules_at(SUFFIX, suffixes)
        for prefix in prefixes[:prefix_count]:
            for suffix in suffixes[:suffix_count]:
                stem = self.stem_of(Reading(prefix, suffix))
                if not (rule_at(self, prefix).adds_words or rule_at(self, suffix).adds_words):
                    continue  # to mend a stem alone would change the user's word
                if self.count < MOST_READINGS and may_be_stem(self.lower.data, stem):
                    self.found[self.count] = Reading(prefix, suffix)
                    self.count += 1
        return 0

    cdef size_t rules_at(self, Side side, u32* found) except? 0 nogil:
        """Returns how many match at this edge, with rule 0."""
        cdef size_t size = self.lower.size, length, count = 1
        cdef u32 rule
        found[0] = 0
        for length in range(1, min(self.longest[<int>side] + 1, size)):
            if side == PREFIX:
                rule = 0 if continues(self.lower.data[length]) else self.first_rule(side, 0, length)
            else:
                rule = 0 if continues(self.lower.data[size - length]) else self.first_rule(
                    side, size - length, size)
            while rule and count < MOST_RULES_AT_EDGE:
                found[count] = rule
                rule = rule_at(self, rule).next
                count += 1
        return count

    cdef i32 first_rule(self, Side side, size_t start, size_t end) except -1 nogil:
        if not may_hold(&self.may_match, self.lower.data + start, end - start):
            return 0
        self.key.size = 0
        put_byte(self.key, side)
        put(self.key, self.lower.data + start, end - start)
        cdef i32 entry = find(self.matched, self.key.data, self.key.size)
        return (<u32*>self.first_rules.data)[entry] if entry >= 0 else 0

    cdef Span stem_of(self, Reading reading) noexcept nogil:
        """In `lower`."""
        return Span(
            rule_at(self, reading.prefix).size, self.lower.size - rule_at(self, reading.suffix).size)

    cdef int spell(self, Reading reading, const u8* stem, size_t size) except -1 nogil:
        """Set `spelled` to its words, with tabs between."""
        self.spelled.size = 0
        put(self.spelled, text_of(self.replacements, reading.prefix),
            size_of(self.replacements, reading.prefix))
        put(self.spelled, stem, size)
        return put(self.spelled, text_of(self.replacements, reading.suffix),
                   size_of(self.replacements, reading.suffix))

    cdef int describe(self, Reading reading, u64* keys) except -1 nogil:
        """Leaves its words in `spelled`."""
        cdef Span stem = self.stem_of(reading)
        self.spell(reading, self.lower.data + stem.start, stem.end - stem.start)
        cdef const u8* text = self.spelled.data
        stem.start = size_of(self.replacements, reading.prefix)
        stem.end = position_of(text, Span(stem.start, self.spelled.size), c"\t")
        cdef u64 prefix = rule_at(self, reading.prefix).family
        cdef u64 suffix = rule_at(self, reading.suffix).family
        cdef u64 rules = prefix << 32 | suffix, sides = (prefix > 0) + 2 * (suffix > 0)
        cdef Row token = row_of(self.evidence, self.hash)
        cdef u64 habit = weight_in(row_of(
            self.evidence, pair(self.hash, hash_of(text, 0, self.spelled.size))), HABIT)
        if not sides and not weight_in(token, AS_MULTIWORD) and weight_in(token, AS_WHOLE_TOKEN):
            habit = ALWAYS + HABITS * weight_in(token, AS_WHOLE_TOKEN)
        elif not habit and (weight_in(token, AS_MULTIWORD) or weight_in(token, AS_WHOLE_TOKEN)):
            habit = NEVER
        set_feature(keys, ONLY_HABIT, 0, habit % HABITS)
        set_feature(keys, HABIT_AND_GRADE, sides, habit)
        set_feature(keys, RULES_AND_HABIT, habit % HABITS, rules)
        set_feature(keys, RULES_AND_CASE, is_upper(first_point(self.plain.data)), rules)
        set_feature(keys, PREFIX_ALONE, 0, prefix)
        set_feature(keys, SUFFIX_ALONE, 0, suffix)
        describe_stem(self.evidence, text, stem, prefix, suffix, keys)
        return 0

    cdef int neighbours(self, const u8* text, const Span* tokens, size_t at, size_t count,
                        Neighbour* sides) except -1 nogil:
        """Of one token among so many: the one before it, and the one after."""
        cdef size_t side, other
        cdef u64 hash
        for side in range(2):
            other = at + 2 * side - 1
            sides[side] = Neighbour(0, 0, 0, False)
            if other < count and not is_terminal(&self.words.stops, text, tokens[other]):
                hash = self.words.lower_hash(text, tokens[other])
                sides[side] = Neighbour(
                    hash=hash, tag=1 + self.words.usual_tag(hash),
                    last=first_point(text + step_back(text, tokens[other].end)),
                    beside_capital=is_upper(first_point(text + tokens[at].start)))
        return 0

    cdef void describe_context(self, Reading reading, const Neighbour* sides, u64* keys) noexcept nogil:
        cdef u64 prefix = rule_at(self, reading.prefix).family
        cdef u64 rules = prefix << 32 | rule_at(self, reading.suffix).family
        cdef size_t feature
        cdef u64[CONTEXT_FEATURES] values
        values[PREFIX_AND_WORD_BEFORE] = pair(prefix, sides[0].hash)
        values[PREFIX_AND_TAG_BEFORE] = pair(prefix, sides[0].tag)
        values[RULES_AND_WORD_BEFORE] = pair(rules, sides[0].hash)
        values[RULES_AND_LETTER_BEFORE] = pair(rules, sides[0].last)
        values[RULES_AND_WORD_AFTER] = pair(rules, sides[1].hash)
        values[RULES_AND_TAG_AFTER] = pair(rules, sides[1].tag or sides[1].last)
        values[RULES_AND_TAGS_AROUND] = pair(rules, <u64>sides[0].tag << 32 | sides[1].tag)
        values[ONLY_INNER_CAPITAL] = pair(
            (reading.prefix > 0) + 2 * (reading.suffix > 0),
            sides[0].beside_capital and is_lower(sides[0].last))
        for feature in range(CONTEXT_FEATURES):
            keys[feature] = feature_key(OWN_FEATURES, feature, values[feature])

    def examples(self, list tokens, list answers):
        """For each token with several readings, of which one has the answer's words.

        Returns the readings' keys, a u8 for whether each is right, and a u32 count for each token.
        """
        cdef Buffer text = Buffer(), spans = Buffer(), keys = Buffer()
        cdef Buffer rights = Buffer(), counts = Buffer()
        cdef Neighbour sides[2]
        cdef Reading reading
        cdef bytes token, answer
        cdef size_t at
        cdef u64* row
        for token in tokens:
            put(text, <const char*>token, len(token))
            (<Span*>extend(spans, sizeof(Span)))[0] = Span(text.size - len(token), text.size)
        for at, answer in enumerate(answers):
            self.take(text.data, (<Span*>spans.data)[at])
            self.find_all()
            if self.count == 1:
                continue
            self.neighbours(text.data, <Span*>spans.data, at, len(tokens), sides)
            for reading in self.found[:self.count]:
                row = <u64*>extend(keys, (OWN_FEATURES + CONTEXT_FEATURES) * sizeof(u64))
                self.describe(reading, row)
                self.describe_context(reading, sides, row + OWN_FEATURES)
                put_byte(rights, self.spelled.size == <size_t>len(answer) and memcmp(
                    self.spelled.data, <const char*>answer, len(answer)) == 0)
            (<u32*>extend(counts, sizeof(u32)))[0] = self.count
        return keys.content(), rights.content(), counts.content()


cdef inline bint may_be_stem(const u8* text, Span stem) noexcept nogil:
    """An abbreviation's full stop is none."""
    return stem.start < stem.end and kind_of(first_point(text + stem.start)) != MARK and not (
        stem.start + 1 == stem.end and text[stem.start] == c".")


cdef bint has_space(const u8* text, size_t size) noexcept nogil:
    cdef size_t at
    for at in range(size):
        if text[at] <= c" ":
            return True
    return False


cdef void describe_stem(Weights evidence, const u8* text, Span stem, u64 prefix, u64 suffix,
                        u64* keys) noexcept nogil:
    cdef Row row = row_of(evidence, hash_of(text, stem.start, stem.end)), shorter
    cdef u64 sides = (prefix > 0) + 2 * (suffix > 0), tag = weight_in(row, TAG)
    cdef u64 longer = weight_in(row, LONGER_WORD), near = longer % 32, hash
    cdef size_t at = stem.end, length = 0, letters
    for letters in range(1, 3):  # a word that differs only in its last letters
        at = step_back(text, at) if at > stem.start else at
        if not near and at > stem.start + 2:
            shorter = row_of(evidence, hash_of(text, stem.start, at))
            near = weight_in(shorter, TAG) or weight_in(shorter, LONGER_WORD) % 32
            near += 32 * letters if near else 0
    at = stem.start
    while at < stem.end and length < 8:
        next_point(text, &at)
        length += 1
    set_feature(keys, ONLY_STEM_GRADE, sides, weight_in(row, AS_WORD) << 8 | weight_in(row, AS_STEM))
    set_feature(keys, ONLY_STEM_NEARLY_KNOWN, sides, pair(tag > 0, (near + 31) // 32))
    set_feature(keys, ONLY_STEM_LENGTH, sides, pair(tag > 0, length))
    set_feature(keys, ONLY_STEM_TAG, sides, tag)
    set_feature(keys, ONLY_NEAR_WORD, sides, 0 if tag else 1 + near)
    set_feature(keys, PREFIX_AND_TAG, tag, prefix)
    set_feature(keys, SUFFIX_AND_TAG, tag, suffix)
    set_feature(keys, PREFIX_AND_NEAR_WORD, 0 if tag else 1 + near, prefix)
    set_feature(keys, SUFFIX_AND_NEAR_WORD, 0 if tag else 1 + near, suffix)
    set_feature(keys, SUFFIX_AND_LONGER_WORD, longer, suffix > 0)
    set_feature(keys, PREFIX_AND_LENGTH, length, prefix)
    set_feature(keys, SUFFIX_AND_LENGTH, length, suffix)
    at = stem.start
    for letters in range(3):
        if at < stem.end:
            next_point(text, &at)
        hash = hash_of(text, stem.start, min(at, <size_t>stem.end))
        set_feature(keys, PREFIX_AND_FIRST + letters, prefix, hash)
        if not letters:
            set_feature(keys, SUFFIX_AND_FIRST, suffix, hash)
    at = stem.end
    for letters in range(4):
        at = step_back(text, at) if at > stem.start else at
        hash = hash_of(text, at, stem.end)
        set_feature(keys, ONLY_LAST + letters, suffix > 0, hash)
        if letters < 2:
            set_feature(keys, SUFFIX_AND_LAST + letters, suffix, hash)
            set_feature(keys, PREFIX_AND_LAST + letters, prefix, hash)
