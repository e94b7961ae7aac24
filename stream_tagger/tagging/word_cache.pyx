"""Finds each token's profile: whatever its scorer works out from the word alone.

Common words have theirs in the model. The others are computed, and kept under a 64-bit hash in a
bounded cache. A new word takes the place of the least used in its set, and makes one of the others
count for less.
"""
from ..core.base cimport CACHE_LINE, Span, prefetch, u64
from ..core.characters cimport plain_form
from ..core.layers cimport flags_in, spans_in
from ..core.memo cimport fingerprint
from ..core.memory cimport on_cache_line, reserve
from ..core.words cimport COMMON_SHARE, Key, Slot, find, find_key, id_if_short, key_of, size_of, text_of
from .legacy_hosts cimport HOST
from .stand_ins cimport NO_SYMBOL, Symbol, stand_ins_among, symbol_in

cdef enum:
    AHEAD = 64  # tokens, by which a word's slot is fetched before it is read
    CACHE_BYTES = 56 << 20
    WAYS = 8  # of a set, whose owners fill a cache line
    MOST_SETS = 1 << 14

cdef enum:  # An entry's owner is its word's hash, but for the bits that chose the set. Those have:
    TURNS = 1 << 12  # the last look-up that pointed at it,
    ONE_USE = TURNS  # and how often it has been used of late
    USES = 3 * ONE_USE


cdef inline u64* owners_for(WordCache cache, u64 hash) noexcept nogil:
    return <u64*>on_cache_line(cache.owners) + (hash & (cache.sets - 1)) * WAYS


cdef inline u64 as_owner(u64 hash) noexcept nogil:
    """Never zero, as an empty entry's is."""
    return (hash | MOST_SETS) & ~<u64>(MOST_SETS - 1)


cdef inline size_t way_of(const u64* owners, u64 owner) noexcept nogil:
    """Or WAYS."""
    cdef size_t way, found = WAYS
    for way in range(WAYS):
        found = way if owners[way] ^ owner < MOST_SETS else found
    return found


cdef inline size_t least_used(u64* owners, size_t turn) noexcept nogil:
    """Of those the oldest; or WAYS, if this turn needs them all."""
    cdef size_t way, age, worth, found = WAYS, least = USES + TURNS
    for way in range(WAYS):
        if not owners[way]:
            return way
        age = (turn - owners[way]) % TURNS
        worth = (owners[way] & USES) + TURNS - age if age else USES + TURNS
        found = way if worth < least else found
        least = min(least, worth)
    return found


cdef class WordCache:
    cdef int prepare(self, sections, size_t known_count, size_t profile_size) except -1:
        self.lexicon = Words.mapped(sections, "lexicon")
        self.known_count = known_count
        self.entry_size = (profile_size + CACHE_LINE - 1) // CACHE_LINE * CACHE_LINE
        self.sets = MOST_SETS
        while self.sets > 1 and self.sets * WAYS * self.entry_size > CACHE_BYTES:
            self.sets //= 2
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
        self.owners = Buffer()
        self.cache.zeroed(self.sets * WAYS * self.entry_size)
        self.owners.zeroed(self.sets * WAYS * sizeof(u64))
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
            prefetch(owners_for(self, fingerprint(keys[at])))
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
            self.owners.zeroed(self.sets * WAYS * sizeof(u64))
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

        This look-up's entries must outlast it, so a word whose set is full of them gets none.
        """
        cdef const Key* keys = <Key*>self.keys.data
        cdef const u8* cache = on_cache_line(self.cache)
        cdef size_t miss, at, way, entry, missing = 0, turn = self.turn % TURNS
        cdef u64* owners
        cdef u64 hash, uses
        for miss in range(count):
            at = misses[miss]
            hash = fingerprint(keys[at])
            owners = owners_for(self, hash)
            way = way_of(owners, as_owner(hash))
            if way < WAYS:
                uses = min((owners[way] & USES) + ONE_USE, <u64>USES)
            else:
                misses[missing] = at
                missing += 1
                owners[turn % WAYS] -= ONE_USE if owners[turn % WAYS] & USES else 0
                way, uses = least_used(owners, turn), 0
            self.profiles[at] = NULL
            if way < WAYS:
                owners[way] = as_owner(hash) | uses | turn
                entry = way * self.sets + (hash & (self.sets - 1))
                self.profiles[at] = cache + entry * self.entry_size
        return missing

    cdef int work_out(self, Batch batch, size_t first, const u32* misses, size_t count) except -1 nogil:
        cdef const Span* words = spans_in(batch.words) + first
        cdef const u8* text = batch.text.data
        cdef u8* overflow = <u8*>reserve(self.overflow, count * self.entry_size)
        cdef size_t miss, at, line
        for miss in range(count):
            at = misses[miss]
            self.expect(text + words[at].start, words[at].end - words[at].start, False)
        for miss in range(count):
            at = misses[min(miss + 1, count - 1)]
            self.expect(text + words[at].start, words[at].end - words[at].start, True)
            at = misses[miss]
            if self.profiles[at] == NULL:
                self.profiles[at] = overflow + miss * self.entry_size
            for line in range(self.entry_size // CACHE_LINE):
                prefetch(self.profiles[at] + line * CACHE_LINE)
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
