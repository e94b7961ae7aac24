"""Finds each token's profile: whatever its scorer works out from the word alone.

Common words have theirs in the model. The others are computed, and kept in a bounded cache from
their second occurrence on, so that the endless words seen only once evict nothing.
"""
from libc.string cimport memcmp, memcpy

from ..core.base cimport Span, prefetch, u16, u64
from ..core.characters cimport lower_form, plain_form
from ..core.layers cimport flags_in, spans_in
from ..core.memory cimport reserve
from ..core.words cimport Key, Slot, find, find_key, id_if_short, key_of, size_of, text_of
from .stand_ins cimport CURRENCY, NO_SYMBOL, Symbol, stand_ins_among, symbol_in

cdef enum:
    ENTRIES = 1 << 16
    CACHE_BYTES = 26 << 20
    WAYS = 4
    SETS = 1 << 15
    SEEN_SLOTS = 1 << 17
    LONGEST_CACHED = 46
    CACHE_LINE = 64
    LONGEST_SHORT_HOST = 4
    COMMON_SHARE = 3  # a third of the known words were seen three times or more

cdef struct Way:
    u16 mark
    u16 entry

cdef struct Owner:  # follows the profile in a cache entry
    u64 hash
    u8 worth_keeping
    u8 was_used  # since eviction last passed it
    u8 size
    u8 word[LONGEST_CACHED]


cdef inline u16 mark_of(u64 hash) noexcept nogil:
    return (hash >> 48) | 1


cdef inline u8* aligned(const u8* address) noexcept nogil:
    return <u8*>((<size_t>address + CACHE_LINE - 1) & ~<size_t>(CACHE_LINE - 1))


cdef class WordCache:
    cdef int prepare(self, sections, size_t known_count, size_t profile_size) except -1:
        self.lexicon = Words.mapped(sections, "lexicon")
        self.known_count = known_count
        self.profile_size = (profile_size + 7) // 8 * 8
        self.entry_size = <size_t>aligned(<u8*>(self.profile_size + sizeof(Owner)))
        self.entry_count = min(<size_t>ENTRIES, CACHE_BYTES // self.entry_size)
        self.stand_ins = stand_ins_among(self.lexicon, known_count // COMMON_SHARE)
        self.short_hosts = Words(bytes(sections.get("hosts.short", b"")).split())
        self.plain = Buffer()
        self.profile_memory = Buffer()
        self.id_memory = Buffer()
        self.keys = Buffer()
        self.misses = Buffer()
        self.fresh = Buffer()
        self.cache = Buffer()
        self.index = Buffer()
        self.seen = Buffer()
        self.cache.zeroed(self.entry_count * self.entry_size)
        self.index.zeroed(SETS * WAYS * sizeof(Way))
        self.seen.zeroed(SEEN_SLOTS * sizeof(u16))
        return 0

    cdef int compute(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil:
        return 0

    cdef void expect(self, u64 hash) noexcept nogil:
        """A chance to prefetch for the word with this hash, which is about to be computed."""

    cdef int look_up(self, Batch batch, size_t first, size_t end) except -1 nogil:
        """Each pass prefetches what the next one reads."""
        cdef size_t count = end - first, at, miss, missing = 0, mask = self.lexicon.mask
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
        self.admit()
        for at in range(count):
            keys[at] = key_of(text + words[at].start, words[at].end - words[at].start)
            prefetch(slots + (keys[at].hash & mask))
        for at in range(count):  # common words were placed first, so most are in their own slot
            word_id = <u32>id_if_short(slots + (keys[at].hash & mask), keys + at)
            ids[at], known[at] = word_id, word_id < known_count
            profiles[at] = stored + word_id * stride
            misses[missing] = at
            missing += word_id >= stored_count
        count, missing = missing, 0
        for miss in range(count):
            at = misses[miss]
            prefetch(<Way*>self.index.data + keys[at].hash % SETS * WAYS)
            word_id = <u32>find_key(self.lexicon, keys + at, text + words[at].start)
            ids[at], known[at] = word_id, word_id < known_count
            profiles[at] = stored + word_id * stride
            misses[missing] = at
            missing += word_id >= stored_count
        if self.others is not None:
            missing = self.find_others(batch, first, misses, missing)
        return self.work_out(batch, first, misses, self.recall(batch, first, misses, missing))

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

    cdef size_t recall(self, Batch batch, size_t first, u32* misses, size_t count) noexcept nogil:
        """Serve what the cache holds, and leave the rest in `misses`."""
        cdef const Key* keys = <Key*>self.keys.data
        cdef const Way* ways
        cdef const u8* cache = aligned(self.cache.data)
        cdef Owner* owner
        cdef size_t miss, at, way, entry, missing = 0
        for miss in range(count):
            at = misses[miss]
            ways = <Way*>self.index.data + keys[at].hash % SETS * WAYS
            entry = 0
            for way in range(WAYS):
                entry |= ways[way].entry * (ways[way].mark == mark_of(keys[at].hash))
            self.profiles[at] = cache + entry * self.entry_size
            prefetch(self.profiles[at] + self.profile_size)
        for miss in range(count):
            at = misses[miss]
            owner = <Owner*>(self.profiles[at] + self.profile_size)
            owner.was_used = True
            misses[missing] = at
            missing += not (
                owner.hash == keys[at].hash and owner.worth_keeping and owner.size == keys[at].size
                and memcmp(owner.word, batch.text.data + spans_in(batch.words)[first + at].start,
                           owner.size) == 0)
        return missing

    cdef int work_out(self, Batch batch, size_t first, const u32* misses, size_t count) except -1 nogil:
        cdef const Key* keys = <Key*>self.keys.data
        cdef const u8* word
        cdef u8* fresh = <u8*>reserve(self.fresh, count * self.entry_size)
        cdef u16* seen
        cdef Owner* owner
        cdef size_t miss, at
        for miss in range(count):
            prefetch(<u16*>self.seen.data + (keys[misses[miss]].hash >> 16) % SEEN_SLOTS)
            self.expect(keys[misses[miss]].hash)
        for miss in range(count):
            at = misses[miss]
            word = batch.text.data + spans_in(batch.words)[first + at].start
            seen = <u16*>self.seen.data + (keys[at].hash >> 16) % SEEN_SLOTS
            self.profiles[at] = fresh + self.fresh.size
            self.describe(word, keys[at].size, self.ids[at], fresh + self.fresh.size)
            self.fresh.size += self.entry_size
            owner = <Owner*>(self.profiles[at] + self.profile_size)
            owner.worth_keeping = (
                seen[0] == mark_of(keys[at].hash) and keys[at].size <= LONGEST_CACHED)
            seen[0] = mark_of(keys[at].hash)
            if owner.worth_keeping:
                owner.was_used = False
                owner.hash, owner.size = keys[at].hash, keys[at].size
                memcpy(owner.word, word, owner.size)
        return 0

    cdef int describe(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil:
        """Compute the word's profile, or that of its stand-in."""
        cdef i32 stand_in = self.stand_in(word, size) if word_id < 0 and size else -1
        if stand_in >= 0:
            word_id = stand_in
            word, size = text_of(self.lexicon, word_id), size_of(self.lexicon, word_id)
        return self.compute(word, size, word_id, profile)

    cdef i32 stand_in(self, const u8* word, size_t size) except -2 nogil:
        """For an unknown symbol, or a host too short to look like a verb, as in "Dam me lo"; or -1."""
        cdef Symbol symbol
        cdef i32 found = -1
        if not c"a" <= word[0] | 32 <= c"z":
            plain_form(word, size, self.plain)
            symbol = symbol_in(self.plain.data, self.plain.size)
            if symbol != NO_SYMBOL:
                found = self.stand_ins.currency if symbol == CURRENCY else self.stand_ins.pictograph
        elif self.short_hosts.count and size <= LONGEST_SHORT_HOST:
            lower_form(word, size, self.plain)
            if find(self.short_hosts, self.plain.data, self.plain.size) > 0:
                found = find(self.lexicon, text_of(self.short_hosts, 0), size_of(self.short_hosts, 0))
        return found if found >= 0 and find(self.lexicon, self.plain.data, self.plain.size) < 0 else -1

    cdef void pass_used_entries(self) noexcept nogil:
        """An entry that was used since its last turn gets a second chance."""
        cdef u8* owners = aligned(self.cache.data) + self.profile_size
        while (<Owner*>(owners + self.next_entry * self.entry_size)).was_used:
            (<Owner*>(owners + self.next_entry * self.entry_size)).was_used = False
            self.next_entry = (self.next_entry + 1) % self.entry_count
            prefetch(owners + (self.next_entry + 4) * self.entry_size)

    cdef void admit(self) noexcept nogil:
        """Cache the last look-up's new profiles, now that nothing points at those they evict."""
        cdef const Owner* owner
        cdef Way* ways
        cdef size_t way
        while self.fresh.size:
            self.fresh.size -= self.entry_size
            owner = <Owner*>(self.fresh.data + self.fresh.size + self.profile_size)
            if owner.worth_keeping:
                self.pass_used_entries()
                memcpy(aligned(self.cache.data) + self.next_entry * self.entry_size,
                       self.fresh.data + self.fresh.size, self.entry_size)
                ways = <Way*>self.index.data + owner.hash % SETS * WAYS
                for way in range(WAYS - 1, 0, -1):
                    ways[way] = ways[way - 1]
                    if ways[way].mark == mark_of(owner.hash):  # a mark must name one entry
                        ways[way] = Way(0, 0)
                ways[0] = Way(mark_of(owner.hash), self.next_entry)
                self.next_entry = (self.next_entry + 1) % self.entry_count
