"""Finds the lemma of a word with a given tag.

It is the commonest that the training data has for the word and that tag, or for the word and that
tag's head; or else that of a dictionary's entry that agrees with the tag. Otherwise rules that cut a
suffix and add another vote by the word's suffixes, a longer suffix counting double. A result that is
a known lemma, or a word of the untagged text, is preferred. The tag says which prefix to replace, and
with the word's case it chooses the lemma's.
"""
from libc.string cimport memchr, memcmp, memcpy

from ...core.base cimport PADDING, Span, exactly, items, prefetch, require
from ...core.characters cimport continues, next_point, put_point, step_back
from ...core.lists cimport list_at, list_for
from ...core.memory cimport put
from ...core.weights cimport row_of, weight_in
from ...core.words cimport find, key_of, size_of, text_of
from ..dictionary cimport BY_HEAD, UNBACKED, Entry, entry_at, head_bit
from ..features cimport LISTS, feature_key
from .neighbours cimport WINDOW, Neighbour

from ..features import word_key

cdef enum:
    AS_WORD = 0
    LOWER = 1
    CAPITALISED = 2

cdef enum:
    OF_TAG = 0
    OF_HEAD = 1
    LONGEST_SUFFIX = 10
    USUAL_SUFFIX = 6  # longer ones are seldom stored, so they are not fetched ahead
    HALF = 128  # as shares of casings
    SELDOM = 25
    HEADS = 32  # that the tables of lemmas tell apart
    LONGEST_WORD = 256  # bytes; a longer one is its own lemma

cdef enum:  # how many times a result counts if it is a known lemma
    KNOWN_WITH_HEAD = 64  # of words with this tag's head
    KNOWN = 8  # of others

LONGEST_VOTING_SUFFIX = LONGEST_SUFFIX
CASING_NUMBERS = AS_WORD, LOWER, CAPITALISED

cdef struct Listed:
    u32 lemma
    u32 tag


cdef inline u64 suffix_key(size_t kind, size_t context, u64 hash) noexcept nogil:
    return feature_key(kind, context, hash >> 32, <u32>hash)


def vote_key(bint by_head, size_t context, bytes suffix):
    """The context is a tag's or a head's number."""
    return suffix_key(OF_HEAD if by_head else OF_TAG, context, word_key(suffix))


cdef inline bint is_address(const u8* word, size_t size) noexcept nogil:
    """URLs, paths and e-mail addresses do not inflect."""
    return (memchr(word, c"/", size) != NULL or memchr(word, c"@", size) != NULL
            or (size > 4 and memcmp(word, "www.", 4) == 0))


cdef bint has_escaped_space(const u8* word, size_t size, Buffer plain) noexcept nogil:
    """As in "a&#9;b", whose plain form would break a line or a column of the output."""
    cdef size_t at
    for at in range(plain.size if memchr(word, c"&", size) else 0):
        if plain.data[at] <= c" ":
            return True
    return False


cdef size_t case_of(const u8* plain, size_t size, const u8* lower, size_t lower_size) noexcept nogil:
    cdef size_t first = 0
    if size != lower_size:
        return 1
    if memcmp(plain, lower, size) == 0:
        return 0
    next_point(plain, &first)
    return 1 if first >= size or memcmp(plain + first, lower + first, size - first) == 0 else 2


def word_case(bytes plain, bytes lower):
    """0 in lower case, 1 if capitalised, else 2."""
    return case_of(plain, len(plain), lower, len(lower))


cdef class Lemmatiser:
    def __init__(self, sections, size_t tag_count):
        cdef size_t at, rule_count
        cdef Listed listed
        self.arrays, self.spelling = sections, Spelling(sections)
        self.lexicon = Words.mapped(sections, "lexicon")
        self.lemmas = Words.mapped(sections, "lemmas")
        self.edits = Words.mapped(sections, "edits")
        self.listed = Lists(sections, "word_lemmas", sizeof(Listed))
        require(self.listed.count == self.lexicon.count, "the words and their lemmas disagree")
        for listed in (<const Listed*>self.listed.items)[:self.listed.item_count]:
            require(listed.lemma < self.lemmas.count and listed.tag < tag_count,
                    "a lemma is out of range")
        self.rules = <const Rule*>items(sections["rules"], sizeof(Rule), &rule_count)
        require(rule_count > 0, "a rule is missing")
        self.prefix_rules = Lists(sections, "prefix_rules", sizeof(Rule))
        require(self.prefix_rules.count == tag_count, "the tags and their rules disagree")
        self.check_rules(self.rules, rule_count)
        self.check_rules(<const Rule*>self.prefix_rules.items, self.prefix_rules.item_count)
        require(not size_of(self.edits, self.rules.cut), "the first rule must fit any word")
        self.votes = Lists(sections, "votes", sizeof(Vote), keyed=True)
        for at in range(self.votes.item_count):
            require((<const Vote*>self.votes.items)[at].rule < rule_count, "a rule is out of range")
        self.heads = <const u16*>exactly(sections["heads"], sizeof(u16), tag_count)
        self.casings = <const u8*>exactly(sections["casings"], WORD_CASES * CASINGS, tag_count)
        self.lemma_heads = <const u32*>exactly(sections["lemma_heads"], sizeof(u32), self.lemmas.count)
        if "usual_prefixes" in sections:
            self.usual_prefixes = <const u32*>exactly(sections["usual_prefixes"], sizeof(u32), tag_count)
            for at in range(tag_count):
                require(self.usual_prefixes[at] < self.edits.count, "an edit is out of range")
        if "lemma_classes" in sections:
            self.lists = Weights(sections, "lists", LISTS)
            self.class_factors = <const u8*>items(sections["lemma_classes"], HEADS, &self.cluster_count)
            self.cluster_list = (<const u8*>exactly(sections["lemma_classes.list"], 1, 1))[0]
            require(self.cluster_list < LISTS, "a word list is out of range")
        if "choices" in sections:
            self.chooser = LemmaChooser(sections)
        if "dictionary" in sections:
            self.dictionary = Dictionary(sections)
            require(self.dictionary.tag_count == tag_count, "the tags and the dictionary disagree")
        self.plain = Buffer()
        self.lower = Buffer()
        self.trial = Buffer()
        self.lower_trial = Buffer()
        self.lemma = Buffer()

    cdef int check_rules(self, const Rule* rules, size_t count) except -1:
        cdef Rule rule
        for rule in rules[:count]:
            require(max(rule.cut, rule.add) < self.edits.count, "an edit is out of range")
        return 0

    def lemma_of(self, bytes word, size_t tag):
        cdef bytes padded = word + bytes(PADDING)
        require(tag < self.prefix_rules.count, "a tag is out of range")
        self.lemmatise(padded, len(word), tag)
        return self.lemma.content()

    cdef int lemmatise(self, const u8* word, size_t size, size_t tag) except -1 nogil:
        self.lemma.size = 0
        self.is_known = self.has_word = self.choice = False
        if not 0 < size <= LONGEST_WORD:
            return put(self.lemma, word, size)
        cdef bint lost_accents = self.spelling.plain(word, size, self.plain)
        self.spelling.lower(self.plain.data, self.plain.size, self.lower)
        self.is_known = self.look_up(
            self.plain.data, self.plain.size, self.lower.data, self.lower.size, tag)
        if self.is_known:
            if self.chooser is not None and find(self.lexicon, self.lower.data, self.lower.size) >= 0:
                self.choice = self.chooser.choice_for(
                    key_of(self.lower.data, self.lower.size).hash, self.heads[tag])
            return 0
        if is_address(word, size) or has_escaped_space(word, size, self.plain):
            return put(self.lemma, word, size)
        self.guess(tag)
        if lost_accents and find(self.lemmas, self.lemma.data, self.lemma.size) < 0:
            self.spelling.restore_accents(word, size, self.lemma)
        return 0

    cdef int choose(self, size_t choice, const u8* text, const Span* words,
                    const i32* tags) except -1 nogil:
        """Set the lemma, from a window of words and their tags, which are -1 past the sentence."""
        cdef Neighbour window[WINDOW]
        cdef size_t at
        for at in range(WINDOW):
            window[at] = Neighbour(word=0, tag=0, head=0)
            if tags[at] >= 0 and words[at].end - words[at].start <= LONGEST_WORD:
                self.spelling.plain(text + words[at].start, words[at].end - words[at].start, self.plain)
                self.spelling.lower(self.plain.data, self.plain.size, self.lower)
                window[at] = Neighbour(
                    key_of(self.lower.data, self.lower.size).hash, tags[at], self.heads[tags[at]])
        cdef size_t lemma = self.chooser.choose(choice, window)
        self.lemma.size = 0
        return put(self.lemma, text_of(self.chooser.lemmas, lemma), size_of(self.chooser.lemmas, lemma))

    cdef int look_up(self, const u8* plain, size_t plain_size, const u8* lower, size_t size,
                     size_t tag) except -1 nogil:
        """Returns whether it found a lemma."""
        cdef i32* forms = [find(self.lexicon, plain, plain_size), -1]
        cdef bint has_the_tag = False
        cdef size_t word_case = case_of(plain, plain_size, lower, size)
        if word_case:
            forms[1] = find(self.lexicon, lower, size)
        cdef i32 listed = self.listed_lemma(forms, tag, &has_the_tag)
        if not has_the_tag and self.dictionary is not None and self.consult_dictionary(
                lower, size, word_case, tag, listed):
            return True
        self.lemma.size = 0
        if listed >= 0:
            put(self.lemma, text_of(self.lemmas, listed), size_of(self.lemmas, listed))
        return listed >= 0

    cdef i32 listed_lemma(self, const i32* forms, size_t tag, bint* has_the_tag) noexcept nogil:
        """For the word as it stands, or else in lower case; -1 if there is none."""
        cdef const Listed* listed = <const Listed*>self.listed.items
        cdef i32 by_head = -1
        cdef size_t form, at
        cdef Span span
        for form in range(2):
            span = list_at(self.listed, forms[form]) if forms[form] >= 0 else Span(0, 0)
            self.has_word |= span.start < span.end
            for at in range(span.start, span.end):
                if listed[at].tag == tag:
                    has_the_tag[0] = True
                    return listed[at].lemma
                if by_head < 0 and self.heads[listed[at].tag] == self.heads[tag]:
                    by_head = listed[at].lemma
        return by_head

    cdef int consult_dictionary(self, const u8* lower, size_t size, size_t word_case, size_t tag,
                                i32 rival) except -1 nogil:
        """Returns whether it found a lemma.

        A rival, which the treebank has for another tag, yields only to a dictionary that knows it too.
        The word's case stays where the treebank's lemmas with this tag nearly always keep theirs.
        """
        cdef Span entries = list_for(self.dictionary.entries, key_of(lower, size).hash)
        cdef const Entry* entry
        cdef const Entry* chosen = NULL
        cdef int backing, best = UNBACKED, of_rival = UNBACKED
        cdef bint suits_case, best_suits_case = False
        cdef const u8* shares = self.casings + CASINGS * (WORD_CASES * tag + word_case)
        cdef size_t at, lowered = shares[<int>LOWER]
        cdef bint takes_capital = word_case or shares[<int>CAPITALISED] >= SELDOM
        cdef bint wants_capital = word_case and lowered < HALF
        self.has_word |= entries.start < entries.end
        for at in range(entries.start, entries.end):
            entry = entry_at(self.dictionary, at)
            backing = self.dictionary.backing(entry, tag)
            suits_case = wants_capital == (self.dictionary.edits[entry.edit].is_capitalised != 0)
            if backing and (suits_case or takes_capital) and (suits_case > best_suits_case or (
                    suits_case == best_suits_case and backing > best)):
                best, best_suits_case, chosen = backing, suits_case, entry
            if (rival >= 0 and backing > of_rival
                    and self.dictionary.edit(entry, lower, size, False, self.trial)
                    and find(self.lemmas, self.trial.data, self.trial.size) == rival):
                of_rival = backing
        if chosen == NULL or (rival >= 0 and of_rival != BY_HEAD) or best == of_rival:
            return False
        return self.dictionary.edit(chosen, lower, size, word_case == 1 and lowered < SELDOM, self.lemma)

    cdef int look_up_without(self, u32 prefix, size_t tag) except -1 nogil:
        """For such as a negated form, whose tag may well be a little wrong."""
        cdef size_t cut = size_of(self.edits, prefix), size = self.lower.size - cut
        if not 0 < cut < self.lower.size - 1 or memcmp(
                self.lower.data, text_of(self.edits, prefix), cut):
            return False
        return self.look_up(self.lower.data + cut, size, self.lower.data + cut, size, tag)

    cdef int guess(self, size_t tag) except -1 nogil:
        cdef Ballot ballot
        cdef bint has_word = self.has_word
        self.choose_prefix(tag)
        if self.usual_prefixes != NULL and self.prefix.cut in (0, self.usual_prefixes[tag]) and (
                self.look_up_without(self.usual_prefixes[tag], tag)):
            self.is_known = has_word
            return 0
        ballot.count = 1  # rule 0 changes nothing
        ballot.rules[0], ballot.totals[0] = 0, 1
        self.count_votes(tag, &ballot)
        if self.elect(&ballot, tag):
            self.is_known = has_word
        elif has_word:
            self.spelling.lower(self.lemma.data, self.lemma.size, self.trial)
            self.is_known = self.trial.size == self.lower.size and not memcmp(
                self.trial.data, self.lower.data, self.lower.size)
        return 0

    cdef void count_votes(self, size_t tag, Ballot* ballot) noexcept nogil:
        """Of words with this tag, then with its head. A stored suffix has all its shorter ones."""
        cdef u64 keys[2][LONGEST_SUFFIX + 1]
        cdef size_t start = self.lower.size, length, lengths = 0, kind
        cdef u64 hash
        cdef Span found
        while lengths <= LONGEST_SUFFIX:
            hash = key_of(self.lower.data + start, self.lower.size - start).hash
            keys[OF_TAG][lengths] = suffix_key(OF_TAG, tag, hash)
            keys[OF_HEAD][lengths] = suffix_key(OF_HEAD, self.heads[tag], hash)
            lengths += 1
            if not start:
                break
            start = step_back(self.lower.data, start)
        for kind in range(2):
            for length in range(min(lengths, <size_t>USUAL_SUFFIX)):
                prefetch(row_of(self.votes.index, keys[kind][length]).cells)
        for kind in range(2):
            for length in range(min(lengths, <size_t>USUAL_SUFFIX)):
                prefetch(<const Vote*>self.votes.items + list_for(self.votes, keys[kind][length]).start)
        for kind in range(2):
            for length in range(lengths):
                found = list_for(self.votes, keys[kind][length])
                if found.start == found.end:
                    break
                self.add_votes(found, length, ballot)

    cdef void add_votes(self, Span found, size_t length, Ballot* ballot) noexcept nogil:
        cdef const Vote* votes = <const Vote*>self.votes.items
        cdef size_t at, place
        for at in range(found.start, found.end):
            place = 0
            while place < ballot.count and ballot.rules[place] != votes[at].rule:
                place += 1
            if place == ballot.count:
                if place == MOST_RULES_IN_HAND or not self.fits(self.rules + votes[at].rule):
                    continue
                ballot.rules[place], ballot.totals[place] = votes[at].rule, 0
                ballot.count += 1
            ballot.totals[place] += <u64>votes[at].weight << length

    cdef void choose_prefix(self, size_t tag) noexcept nogil:
        cdef const Rule* rules = <const Rule*>self.prefix_rules.items
        cdef Span span = list_at(self.prefix_rules, tag)
        cdef size_t at, size
        self.prefix = self.rules[0]
        for at in range(span.start, span.end):
            size = size_of(self.edits, rules[at].cut)
            if size + 1 < self.lower.size and memcmp(
                    self.lower.data, text_of(self.edits, rules[at].cut), size) == 0:
                self.prefix = rules[at]
                return

    cdef bint fits(self, const Rule* rule) noexcept nogil:
        """Whether the word ends with what the rule cuts, and keeps something."""
        cdef size_t cut = size_of(self.edits, rule.cut), size = self.lower.size
        return size_of(self.edits, self.prefix.cut) + cut < size and memcmp(
            self.lower.data + size - cut, text_of(self.edits, rule.cut), cut) == 0

    cdef u64 plausibility(self, size_t tag) except 0 nogil:
        """Of the trial, as a factor."""
        cdef size_t head = self.heads[tag] % HEADS, cluster = 0
        cdef u64 lower = 0
        if self.dictionary is not None or self.lists is not None:
            self.spelling.lower(self.trial.data, self.trial.size, self.lower_trial)
            lower = key_of(self.lower_trial.data, self.lower_trial.size).hash
        if self.dictionary is not None:  # so that the three look-ups overlap
            prefetch(row_of(self.dictionary.entries.index, lower).cells)
        if self.lists is not None:
            cluster = <u16>weight_in(row_of(self.lists, lower), self.cluster_list)
        cdef i32 known = find(self.lemmas, self.trial.data, self.trial.size)
        cdef u64 factor = KNOWN if known >= 0 else 1
        if known >= 0 and self.lemma_heads[known] >> head & 1:
            return KNOWN_WITH_HEAD
        if self.dictionary is not None and head_bit(self.dictionary, tag) & (
                self.dictionary.heads_as_lemma(lower, case_of(
                    self.trial.data, self.trial.size, self.lower_trial.data, self.lower_trial.size))):
            return KNOWN_WITH_HEAD
        if cluster < self.cluster_count:
            factor = max(factor, <u64>self.class_factors[cluster * HEADS + head])
        return min(factor, <u64>KNOWN_WITH_HEAD - 1)

    cdef int elect(self, Ballot* ballot, size_t tag) except -1 nogil:
        """Try the rules from the likeliest on, while one could still win as a known lemma.

        Returns whether the winner is one.
        """
        cdef size_t word_case = case_of(
            self.plain.data, self.plain.size, self.lower.data, self.lower.size)
        cdef u8 shares[CASINGS]
        memcpy(shares, self.casings + CASINGS * (WORD_CASES * tag + word_case), CASINGS)
        if not word_case and shares[<int>LOWER] <= shares[<int>AS_WORD]:
            shares[<int>LOWER] = 0  # which would give the same results again
        cdef u64 best = 0, score, factor
        cdef bint is_a_lemma = False
        cdef size_t _, at, leader, casing
        put(self.lemma, self.plain.data, self.plain.size)
        for _ in range(ballot.count):
            leader = 0
            for at in range(ballot.count):
                leader = at if ballot.totals[at] > ballot.totals[leader] else leader
            for casing in range(CASINGS):
                score = ballot.totals[leader] * shares[casing]
                if score * KNOWN_WITH_HEAD <= best:
                    continue
                self.edit(self.rules + ballot.rules[leader], casing)
                factor = self.plausibility(tag)
                if score * factor > best:
                    best, is_a_lemma, self.lemma.size = score * factor, factor == KNOWN_WITH_HEAD, 0
                    put(self.lemma, self.trial.data, self.trial.size)
            ballot.totals[leader] = 0
        return is_a_lemma

    cdef int edit(self, const Rule* rule, size_t casing) except -1 nogil:
        """Set `trial` to the result of a rule that fits."""
        cdef size_t start = size_of(self.edits, self.prefix.cut)
        cdef size_t end = self.lower.size - size_of(self.edits, rule.cut)
        cdef const u8* stem = self.lower.data
        # Lowering may change a character's size, and then the cuts would be out of place.
        if casing == AS_WORD and self.plain.size == self.lower.size and not (
                continues(self.plain.data[start])
                or end < self.plain.size and continues(self.plain.data[end])):
            stem = self.plain.data
        self.trial.size = 0
        put(self.trial, text_of(self.edits, self.prefix.add), size_of(self.edits, self.prefix.add))
        if casing == CAPITALISED and not self.trial.size:
            put_point(self.trial, self.spelling.capital(next_point(stem, &start)))
        put(self.trial, stem + start, end - min(start, end))
        return put(self.trial, text_of(self.edits, rule.add), size_of(self.edits, rule.add))
