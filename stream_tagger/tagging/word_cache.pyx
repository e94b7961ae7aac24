"""Finds each token's profile: whatever its scorer works out from the word alone.

Common words have theirs in the model. The others are computed, and kept under a 64-bit hash in a
bounded cache. Its entries are replaced in a ring, where one that was used gets a second chance.
"""
from ..core.base cimport Span, prefetch, u64
from ..core.characters cimport plain_form
from ..core.layers cimport flags_in, spans_in
from ..core.memory cimport reserve
from ..core.words cimport COMMON_SHARE, Key, Slot, find, find_key, id_if_short, key_of, size_of, text_of
from .legacy_hosts cimport HOST
from .stand_ins cimport NO_SYMBOL, Symbol, stand_ins_among, symbol_in

cdef enum:
    MOST_ENTRIES = 1 << 17
    CACHE_BYTES = 32 << 20
    AHEAD = 32  # tokens, by which a word's slot is fetched before it is read
    WAYS = 4
    SETS = 1 << 16
    ENTRY_MASK = MOST_ENTRIES - 1  # a way of the index has a mark above its entry's number
    CACHE_LINE = 64

cdef struct Owner:  # of an entry
    u64 hash
    u32 turn  # of the last look-up that pointed at it
    u32 was_used  # again, since the ring last passed it


cdef inline u32 mark_of(u64 hash) noexcept nogil:
    return (hash >> 32 | MOST_ENTRIES) & ~ENTRY_MASK


cdef inline u32* ways_for(WordCache cache, u64 hash) noexcept nogil:
    return <u32*>cache.index.data + hash % SETS * WAYS


cdef inline size_t likely_entry(WordCache cache, u64 hash) noexcept nogil:
    """Only its owner can confirm it."""
    cdef const u32* ways = ways_for(cache, hash)
    cdef u32 mark = mark_of(hash), found = 0
    cdef size_t way
    for way in range(WAYS):
        found |= ways[way] & -<u32>(ways[way] & ~ENTRY_MASK == mark)
    return found & ENTRY_MASK


cdef inline u8* aligned(const u8* address) noexcept nogil:
    return <u8*>((<size_t>address + CACHE_LINE - 1) & ~<size_t>(CACHE_LINE - 1))


cdef class WordCache:
    cdef int prepare(self, sections, size_t known_count, size_t profile_size) except -1:
        self.lexicon = Words.mapped(sections, "lexicon")
        self.known_count = known_count
        self.entry_size = <size_t>aligned(<u8*>profile_size)
        self.entry_count = min(<size_t>MOST_ENTRIES, CACHE_BYTES // self.entry_size)
        # A model from before there were conventions scores a new mark by its features, as it did.
        self.stand_ins = stand_ins_among(
            self.lexicon, known_count // COMMON_SHARE, "conventions" in sections)
        self.hosts = LegacyHosts(sections, self.lexicon)
        self.plain = Buffer()
        self.profile_memory = Buffer()
        self.id_memory = Buffer()
        self.keys = Buffer()
        self.misses = Buffer()
        self.overflow = Buffer()
        self.cache = Buffer()
        self.index = Buffer()
        self.owners = Buffer()
        self.cache.zeroed(self.entry_count * self.entry_size)
        self.index.zeroed(SETS * WAYS * sizeof(u32))
        self.owners.zeroed(self.entry_count * sizeof(Owner))
        return 0

    cdef int compute(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil:
        return 0

    cdef int expect(self, const u8* word, size_t size, bint is_soon) except -1 nogil:
        """Two chances to prefetch for a word that is about to be computed."""
        return 0

    cdef int look_up(self, Batch batch, size_t first, size_t end) except -1 nogil:
        """Each pass prefetches what the next one reads."""
        cdef size_t count = end - first, step, at, miss, missing = 0, mask = self.lexicon.mask
        cdef const Slot* slots = self.lexicon.slots
        cdef const u8* text = batch.text.data
        cdef const Span* words = spans_in(batch.words) + first
        cdef Key* keys = <Key*>reserve(self.keys, count * sizeof(Key))
        cdef u32* misses = <u32*>reserve(self.misses, (count + 1) * sizeof(u32))
        cdef const u8** profiles = <const u8**>reserve(self.profile_memory, count * sizeof(u8*))
        cdef i32* ids = <i32*>reserve(self.id_memory, count * sizeof(i32))
        cdef u8* known = flags_in(batch.known) + first
        cdef size_t stored_count = self.stored_count, stride = self.stored_stride
        cdef size_t known_count = self.known_count, word_id
        cdef const u8* stored = self.stored
        self.profiles, self.ids = profiles, ids
        self.turn += 1
        for step in range(count + AHEAD):
            if step < count:
                keys[step] = key_of(text + words[step].start, words[step].end - words[step].start)
                prefetch(slots + (keys[step].hash & mask))
            if step < AHEAD:
                continue
            at = step - AHEAD  # common words were placed first, so most are in their own slot
            word_id = <u32>id_if_short(slots + (keys[at].hash & mask), keys + at)
            ids[at], known[at] = word_id, word_id < known_count
            profiles[at] = stored + word_id * stride
            misses[missing] = at
            missing += word_id >= stored_count
        count, missing = missing, 0
        for miss in range(count):
            at = misses[miss]
            prefetch(ways_for(self, keys[at].hash))
            word_id = <u32>find_key(self.lexicon, keys + at, text + words[at].start)
            ids[at], known[at] = word_id, word_id < known_count
            profiles[at] = stored + word_id * stride
            misses[missing] = at
            missing += word_id >= stored_count
        if self.hosts.stand_in >= 0:
            for at in misses[:missing]:
                self.hosts.mark(batch, first + at, keys + at, ids + at)
        if self.others is not None:
            missing = self.find_others(batch, first, misses, missing)
        if self.has_unfilled_entries:  # the last look-up ran out of memory
            self.owners.zeroed(self.entry_count * sizeof(Owner))
        self.has_unfilled_entries = True
        self.work_out(batch, first, misses, self.recall(misses, missing))
        self.has_unfilled_entries = False
        return 0

    cdef size_t find_others(self, Batch batch, size_t first, u32* misses, size_t count) noexcept nogil:
        """Serve the other words that the model has a profile for, and leave the rest in `misses`."""
        cdef const Key* keys = <Key*>self.keys.data
        cdef size_t miss, at, missing = 0
        cdef i32 found
        for miss in range(count):
            prefetch(self.others.slots + (keys[misses[miss]].hash & self.others.mask))
        for miss in range(count):
            at = misses[miss]
            found = find_key(
                self.others, keys + at, batch.text.data + spans_in(batch.words)[first + at].start)
            self.profiles[at] = self.stored + (self.stored_count + found) * self.stored_stride
            misses[missing] = at
            missing += found < 0
        return missing

    cdef size_t recall(self, u32* misses, size_t count) noexcept nogil:
        """Give each an entry, and leave in `misses` those whose entry has yet to be filled.

        This look-up's entries must outlast it, so a very long one does without the cache.
        """
        cdef const Key* keys = <Key*>self.keys.data
        cdef Owner* owners = <Owner*>self.owners.data
        cdef const u8* cache = aligned(self.cache.data)
        cdef size_t miss, at, entry, missing = 0
        for miss in range(count):
            prefetch(owners + likely_entry(self, keys[misses[miss]].hash))
        for miss in range(count):
            at = misses[miss]
            entry = likely_entry(self, keys[at].hash)
            if miss >= self.entry_count // 2:
                self.profiles[at] = NULL
            elif owners[entry].hash == keys[at].hash | 1:
                owners[entry].turn, owners[entry].was_used = self.turn, True
                self.profiles[at] = cache + entry * self.entry_size
                continue
            else:
                self.profiles[at] = cache + self.admit(keys[at].hash) * self.entry_size
            misses[missing] = at
            missing += 1
        return missing

    cdef size_t admit(self, u64 hash) noexcept nogil:
        """Returns the entry that now belongs to this word."""
        cdef Owner* owners = <Owner*>self.owners.data
        cdef u32* ways = ways_for(self, hash)
        cdef size_t entry = self.next_entry, way = 0
        while owners[entry].was_used or owners[entry].turn == self.turn:
            owners[entry].was_used = False
            entry = entry + 1 if entry + 1 < self.entry_count else 0
        self.next_entry = entry + 1 if entry + 1 < self.entry_count else 0
        owners[entry] = Owner(hash=hash | 1, turn=self.turn, was_used=False)
        while way < WAYS - 1 and ways[way] & ~ENTRY_MASK != mark_of(hash):  # a mark names one entry
            way += 1
        while way:
            ways[way] = ways[way - 1]
            way -= 1
        ways[0] = mark_of(hash) | entry
        return entry

    cdef int work_out(self, Batch batch, size_t first, const u32* misses, size_t count) except -1 nogil:
        cdef const Span* words = spans_in(batch.words) + first
        cdef const u8* text = batch.text.data
        cdef u8* overflow = <u8*>reserve(self.overflow, count * self.entry_size)
        cdef size_t miss, at
        for miss in range(count):
            at = misses[miss]
            self.expect(text + words[at].start, words[at].end - words[at].start, False)
        for miss in range(count):
            at = misses[min(miss + 1, count - 1)]
            self.expect(text + words[at].start, words[at].end - words[at].start, True)
            at = misses[miss]
            if self.profiles[at] == NULL:
                self.profiles[at] = overflow + miss * self.entry_size
            self.describe(text + words[at].start, words[at].end - words[at].start, self.ids[at],
                          <u8*>self.profiles[at])
        return 0

    cdef int describe(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil:
        """Compute the word's profile, or that of its stand-in."""
        cdef i32 stand_in = -1
        if word_id < 0 and size:
            stand_in = self.hosts.stand_in if word_id == HOST else self.stand_in(word, size)
        if stand_in >= 0:
            word_id = stand_in
            word, size = text_of(self.lexicon, word_id), size_of(self.lexicon, word_id)
        return self.compute(word, size, word_id, profile)

    cdef i32 stand_in(self, const u8* word, size_t size) except -2 nogil:
        """For an unknown symbol or mark; or -1."""
        if c"a" <= word[0] | 32 <= c"z":
            return -1
        plain_form(word, size, self.plain)
        cdef Symbol symbol = symbol_in(self.plain.data, self.plain.size)
        if symbol == NO_SYMBOL or find(self.lexicon, self.plain.data, self.plain.size) >= 0:
            return -1
        return self.stand_ins.words[<int>symbol]
