"""What a word alone says about its joint tag: its candidates, and the keys of its features.

A word's candidates are the tags that its lower-cased form was seen with, and their twins. Unless it
is well known, it also gets those of its entries in the dictionary, and those of rare words with its
longest suffix, and with its shape and suffix.
"""
from libc.string cimport memset

from ..core.base cimport Row, exactly, items, prefetch, require
from ..core.characters cimport step_back
from ..core.lists cimport list_at, number_for
from ..core.memory cimport extend, put
from ..core.weights cimport number_in, row_of
from ..core.words cimport key_of
from .dictionary cimport BY_HEAD, Backed, Entry, entry_at, head_bit
from .features cimport CONSTANT, SHAPE, SUFFIX, extract_boundary, feature_key

from .features import ATTRIBUTE_NUMBERS

cdef enum:
    LONGEST_SUFFIX = 5
    LONGEST_SUFFIX_WITH_SHAPE = 3
    LONGEST_ENDING = 4  # characters that two words with one stem may each have after it
    SHORTEST_STEM = 4  # bytes
    NO_TAG = 1  # as attributes, where 0 would turn a feature off
    FIRST_TAG = 4
    PLACES = 64  # more than a word has candidates
    TAGS_WITH_TWINS = 6  # a word's commonest

EVIDENCE_NUMBERS = {
    **ATTRIBUTE_NUMBERS, "relative": RELATIVE, **{f"seen{at + 1}": SEEN + at for at in range(SEEN_TAGS)},
}
CANDIDATE_LIMIT, BACKING_COUNT = MOST_CANDIDATES, BACKINGS
# For each table of guesses: the attribute that its words share, and its longest suffix.
GUESS_TABLES = (CONSTANT, LONGEST_SUFFIX), (SHAPE, LONGEST_SUFFIX_WITH_SHAPE)


cdef class EvidenceFinder:
    def __init__(self, sections, FeatureExtractor extractor, size_t tag_count):
        cdef size_t at, words = extractor.lexicon.count
        self.arrays, self.extractor = sections, extractor
        self.templates = <const WordTemplate*>items(
            sections["word_templates"], sizeof(WordTemplate), &self.template_count)
        require(self.template_count <= MOST_WORD_FEATURES, "too many templates")
        for at in range(self.template_count):
            require(max(self.templates[at].first, self.templates[at].second) < ALL_ATTRIBUTES,
                    "a template is malformed")
        self.seen = Lists(sections, "seen", sizeof(Attested))
        require(tag_count and self.seen.count == words, "the words and their tags disagree")
        for at in range(self.seen.item_count):
            require((<const Attested*>self.seen.items)[at].tag < tag_count, "a tag is out of range")
        self.well_known = <const u8*>exactly(sections["well_known"], 1, words)
        self.guesses = Lists(sections, "guesses", sizeof(u16), keyed=True)
        for at in range(self.guesses.item_count):
            require((<const u16*>self.guesses.items)[at] < tag_count, "a tag is out of range")
        if "twins" in sections:
            self.twins = Lists(sections, "twins", sizeof(u16))
            require(self.twins.count == tag_count, "the tags and their twins disagree")
            for at in range(self.twins.item_count):
                require((<const u16*>self.twins.items)[at] < tag_count, "a tag is out of range")
        require(extractor.dictionary is None or extractor.dictionary.tag_count == tag_count,
                "the tags and the dictionary disagree")
        self.stems = Weights(sections, "stems", 4)
        self.stamps = Buffer()
        self.stamps.zeroed(tag_count * sizeof(u64))

    def examine(self, list words, classes=None, seen=None, hidden=None):
        """Arrays with a row for each word, then one for the sentence boundary.

        They hold u32 attributes, u64 keys (0 for none), u32 numbers of candidates, and
        CANDIDATE_LIMIT pairs of a u16 tag and its grades. Training gives, in place of the model's,
        two u32 `classes` a word, and in `seen` each word's pairs and whether it is well known.
        Then a byte of `hidden` says for each whether to do without the dictionary.
        """
        cdef Buffer attributes = Buffer(), keys = Buffer(), counts = Buffer(), candidates = Buffer()
        cdef Evidence evidence
        cdef const u32* given = NULL
        cdef const Attested* listed
        cdef size_t at, count
        cdef bytes padded
        if classes is not None:
            given = <const u32*>exactly(classes, 2 * sizeof(u32), len(words))
        for at in range(len(words) + 1):
            memset(&evidence, 0, sizeof(evidence))
            if at == len(words):
                boundary_evidence(&evidence)
            elif given == NULL:
                padded = words[at] + bytes(16)
                self.find(padded, len(words[at]), &evidence)
            else:
                padded = words[at] + bytes(16)
                self.extractor.uses_dictionary = not (hidden and hidden[at])
                self.extractor.extract(padded, len(words[at]), given + 2 * at, evidence.attributes)
                pairs, well_known = seen[at]
                listed = <const Attested*>items(pairs, sizeof(Attested), &count)
                self.complete(&evidence, listed, count, well_known)
            put(attributes, evidence.attributes, sizeof(evidence.attributes))
            self.list_keys(evidence.attributes, <u64*>extend(keys, self.template_count * sizeof(u64)))
            (<u32*>extend(counts, sizeof(u32)))[0] = evidence.count
            put(candidates, evidence.candidates, sizeof(evidence.candidates))
        self.extractor.uses_dictionary = True
        return attributes.content(), keys.content(), counts.content(), candidates.content()

    cdef int find(self, const u8* word, size_t size, Evidence* evidence) except -1 nogil:
        self.extractor.extract(word, size, NULL, evidence.attributes)
        cdef i32 lower = self.extractor.lower_id
        cdef Span seen = list_at(self.seen, lower) if lower >= 0 else Span(0, 0)
        self.complete(evidence, <const Attested*>self.seen.items + seen.start, seen.end - seen.start,
                      lower >= 0 and self.well_known[lower])
        return 0

    cdef void complete(self, Evidence* evidence, const Attested* seen, size_t count,
                       bint well_known) noexcept nogil:
        """Of the word that the extractor saw last."""
        cdef u32* attributes = evidence.attributes
        cdef u64 stems[LONGEST_ENDING + 1]
        cdef Span by_shape, by_suffix
        cdef size_t at, stem_count = 0
        cdef u32 heads = 0
        if not well_known:  # these are fetched while the seen tags and the dictionary's are proposed
            stem_count = stem_keys(self.extractor.lower.data, self.extractor.lower.size, stems)
            for at in range(stem_count):
                prefetch(row_of(self.stems, stems[at]).cells)
            expect_guesses(self.guesses, attributes, SHAPE, LONGEST_SUFFIX_WITH_SHAPE)
            expect_guesses(self.guesses, attributes, CONSTANT, LONGEST_SUFFIX)
        evidence.count = count = min(count, <size_t>MOST_CANDIDATES)
        self.stamp += PLACES
        for at in range(count):
            evidence.candidates[at] = Attested(seen[at].tag, seen[at].support, 0)
            (<u64*>self.stamps.data)[seen[at].tag] = self.stamp + at
        for at in range(SEEN_TAGS):
            attributes[SEEN + at] = FIRST_TAG + seen[at].tag if at < count else 0
        attributes[RELATIVE] = 0
        if self.twins is not None:
            self.propose_twins(evidence)
        if self.extractor.dictionary is not None:
            heads = self.propose_entries(evidence, not well_known)
        if not well_known:
            by_shape = self.guesses_for(attributes, SHAPE, LONGEST_SUFFIX_WITH_SHAPE)
            by_suffix = self.guesses_for(attributes, CONSTANT, LONGEST_SUFFIX)
            attributes[RELATIVE] = self.relative_tag(stems, stem_count)
            self.propose(evidence, by_shape)
            self.propose(evidence, by_suffix)
        if not evidence.count:
            evidence.candidates[0] = Attested(tag=0, support=0, backing=0)
            evidence.count = 1
        for at in range(evidence.count if heads else 0):
            if heads & head_bit(self.extractor.dictionary, evidence.candidates[at].tag):
                back(evidence.candidates + at, BY_HEAD)

    cdef void propose_twins(self, Evidence* evidence) noexcept nogil:
        cdef size_t at
        cdef u16 tag
        cdef Span twins
        cdef Attested* candidate
        for at in range(min(evidence.count, <size_t>TAGS_WITH_TWINS)):
            twins = list_at(self.twins, evidence.candidates[at].tag)
            for tag in (<const u16*>self.twins.items)[twins.start:twins.end]:
                candidate = candidate_for(self, evidence, tag, True)
                if candidate != NULL:
                    candidate.backing = TWIN

    cdef u32 propose_entries(self, Evidence* evidence, bint adds_tags) noexcept nogil:
        """Returns a bit for each of their heads."""
        cdef Span entries = self.extractor.entries, tags
        cdef const Backed* listed = <const Backed*>self.extractor.dictionary.tags.items
        cdef Entry entry
        cdef Backed backed
        cdef Attested* candidate
        cdef u32 heads = 0
        for entry in entry_at(self.extractor.dictionary, 0)[entries.start:entries.end]:
            heads |= entry.heads
            tags = list_at(self.extractor.dictionary.tags, entry.analysis)
            for backed in listed[tags.start:tags.end]:
                candidate = candidate_for(self, evidence, backed.tag, adds_tags)
                if candidate != NULL:
                    back(candidate, backed.backing)
        return heads

    cdef u32 relative_tag(self, const u64* stems, size_t count) noexcept nogil:
        """By the longest stem that another word has. It often tells a noun's gender."""
        cdef size_t at, other, relative = 0
        cdef u32 itself = self.extractor.lower_id + 1
        cdef Row row
        for at in range(count, 0, -1):
            row = row_of(self.stems, stems[at - 1])
            other = number_in(row, number_in(row, 0) == itself)
            relative = other if other - 1 < self.seen.count else relative
        cdef Span seen = list_at(self.seen, relative - 1) if relative else Span(0, 0)
        if seen.start == seen.end:
            return NO_TAG
        return FIRST_TAG + (<const Attested*>self.seen.items)[seen.start].tag

    cdef Span guesses_for(self, const u32* attributes, u32 kind, size_t longest) noexcept nogil:
        """Looks every suffix up, so that the look-ups overlap."""
        cdef size_t length, found, number = 0
        for length in range(longest + 1):
            found = number_for(self.guesses, guess_key(attributes, kind, length))
            number = found if found else number
        cdef Span guesses = list_at(self.guesses, number)
        prefetch(<const u16*>self.guesses.items + guesses.start)
        return guesses

    cdef void propose(self, Evidence* evidence, Span guesses) noexcept nogil:
        cdef const u16* tags = <const u16*>self.guesses.items
        cdef u64* stamps = <u64*>self.stamps.data
        cdef u64 stamp = self.stamp
        cdef size_t at = guesses.start, count = evidence.count
        while at < guesses.end and count < MOST_CANDIDATES:
            evidence.candidates[count] = Attested(tag=tags[at], support=0, backing=0)
            count += stamps[tags[at]] < stamp
            stamps[tags[at]] = stamp  # guesses come last, so no place is needed any more
            at += 1
        evidence.count = count

    cdef void list_keys(self, const u32* attributes, u64* keys) noexcept nogil:
        cdef size_t at
        cdef u32 first, second
        for at in range(self.template_count):
            first, second = attributes[self.templates[at].first], attributes[self.templates[at].second]
            keys[at] = feature_key(self.templates[at].number, first, second, 1) * (
                (first != 0) & (second != 0))


cdef inline u64 guess_key(const u32* attributes, u32 kind, size_t length) noexcept nogil:
    return feature_key(
        length, attributes[SUFFIX + length - 1 if length else CONSTANT], attributes[kind], 1)


cdef inline void expect_guesses(Lists guesses, const u32* attributes, u32 kind,
                                size_t longest) noexcept nogil:
    cdef size_t length
    for length in range(longest + 1):
        prefetch(row_of(guesses.index, guess_key(attributes, kind, length)).cells)


cdef inline Attested* candidate_for(EvidenceFinder finder, Evidence* evidence, u16 tag,
                                    bint may_add) noexcept nogil:
    """NULL if the word lacks it, and it is not added."""
    cdef u64* stamp = <u64*>finder.stamps.data + tag
    if stamp[0] < finder.stamp:
        if not may_add or evidence.count == MOST_CANDIDATES:
            return NULL
        stamp[0] = finder.stamp + evidence.count
        evidence.candidates[evidence.count] = Attested(tag=tag, support=0, backing=0)
        evidence.count += 1
    return evidence.candidates + (stamp[0] - finder.stamp)


cdef inline void back(Attested* candidate, u8 backing) noexcept nogil:
    """By the dictionary, unless another entry backs it better."""
    candidate.backing = max(candidate.backing, <u8>(candidate.backing & TWIN | backing))


cdef void boundary_evidence(Evidence* evidence) noexcept nogil:
    memset(evidence.attributes, 0, sizeof(evidence.attributes))
    extract_boundary(evidence.attributes)
    evidence.count = 0


cdef size_t stem_keys(const u8* word, size_t size, u64* keys) noexcept nogil:
    """Longest first. Returns their number."""
    cdef size_t count = 0
    while size >= SHORTEST_STEM and count <= LONGEST_ENDING:
        keys[count] = key_of(word, size).hash
        count += 1
        size = step_back(word, size)
    return count


def stems_of(bytes lower_word):
    """Their keys."""
    cdef u64 keys[LONGEST_ENDING + 1]
    cdef bytes padded = lower_word + bytes(16)
    return [keys[at] for at in range(stem_keys(padded, len(lower_word), keys))]
