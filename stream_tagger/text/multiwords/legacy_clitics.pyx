"""Splits multiword tokens as models in format 4 or earlier do.

Those that training saw are listed. A new one needs evidence: an ending with an apostrophe, a clitic
after a hyphen, or a clitic after a form that is known to take it.
"""
cimport cython
from libc.string cimport memcpy

from ...core.base cimport Span, exactly, i32, require, u8, u64
from ...core.batch cimport Batch
from ...core.characters cimport first_point, is_short_ascii_word, is_upper, step_back
from ...core.memory cimport put, put_byte
from ...core.spans cimport position_of
from ...core.words cimport Words, find, size_of, text_of
from ..common.sieve cimport catch_ending, catch_token, is_simple
from ..common.tokens cimport Tokens
from ..common.vocabulary cimport Vocabulary
from .splitter cimport Multiwords, add_whole_tokens, add_word, length_of

cdef enum:
    LONGEST_ENDING = 7  # characters
    LONGEST_MULTIWORD = 64  # bytes
    LONGEST_CLITICS = 14  # bytes
    MOST_CLITICS = 64
    HOST_ENDING = 3  # bytes, by which a host of LONG_HOST bytes may be known
    LONG_HOST = 7


@cython.final
cdef class LegacyClitics(Multiwords):
    cdef Words lexicon
    cdef Words listed  # "della", its words "di\tla", and endings such as "\tn't"
    cdef const i32* actions  # for a token the id of its words; for an ending the characters to cut
    cdef Words clitics, clitic_words  # "selo" and "se\tlo"; "-se" and "se"
    cdef Words hosts
    cdef const u64* host_clitics  # for each host, a bit for each clitic that it takes
    cdef object arrays

    def __init__(self, sections, Vocabulary words):
        cdef size_t entry
        super().__init__(words.spelling)
        self.arrays, self.lexicon = sections, words.lexicon
        self.listed = Words.mapped(sections, "multiwords")
        self.actions = <const i32*>exactly(
            sections["multiwords.actions"], sizeof(i32), self.listed.count)
        for entry in range(self.listed.count):
            text = self.listed[entry].decode()
            if text.startswith("\t"):
                catch_ending(&self.sieve, text[1:].encode())
                continue
            require(self.actions[entry] < <i32>self.listed.count, "a multiword token has no words")
            catch_token(&self.sieve, text_of(self.listed, entry), size_of(self.listed, entry))
        self.clitics, self.clitic_words, self.hosts = Words(), Words(), Words()
        if "clitics" in sections:  # older models have none
            self.open_clitics(sections)

    cdef int open_clitics(self, sections) except -1:
        cdef u64[256] taken = [0] * 256  # by a host's last byte
        cdef size_t host, size
        self.hosts = Words.mapped(sections, "hosts")
        self.host_clitics = <const u64*>exactly(sections["hosts.clitics"], sizeof(u64), self.hosts.count)
        for host in range(self.hosts.count):
            size = size_of(self.hosts, host)
            require(size > 0, "a host is empty")
            taken[text_of(self.hosts, host)[size - 1]] |= self.host_clitics[host]
        last_bytes = {byte: taken[byte] for byte in range(256) if taken[byte]}
        for number, line in enumerate(bytes(sections["clitics"]).decode().splitlines()):
            written = line.replace("\t", "").encode()
            require(number < MOST_CLITICS and self.clitics.add(written) == number,
                    "the clitics are malformed")
            words = line.replace("-", "").encode()
            self.clitic_words.append(words, len(words))
            catch_ending(&self.sieve, written)
            for byte, bits in last_bytes.items():
                if bits >> number & 1:
                    catch_ending(&self.sieve, bytes([byte]) + written)
        return 0

    cdef int split(self, Batch batch, const Tokens* tokens) except -1 nogil:
        cdef size_t at, place, done = 0
        for at in range(tokens.doubtful_count):
            place = tokens.doubtful[at]
            add_whole_tokens(batch, tokens.spans + done, place - done)
            self.add_token(batch, tokens.spans[place])
            done = place + 1
        return add_whole_tokens(batch, tokens.spans + done, tokens.count - done)

    cdef int add_token(self, Batch batch, Span token) except -1 nogil:
        cdef const u8* text = batch.text.data
        cdef size_t size = token.end - token.start, at
        cdef i32 entry, cut
        if size > LONGEST_MULTIWORD or is_simple(&self.sieve, text + token.start, size):
            return add_word(batch, token, token, False)
        self.spelling.plain(text + token.start, size, self.plain)
        self.spelling.lower(self.plain.data, self.plain.size, self.lower)
        entry = find(self.listed, self.lower.data, self.lower.size)
        if entry >= 0 and self.actions[entry] >= 0:
            entry = self.actions[entry]
            return self.add_words(batch, token, text_of(self.listed, entry), size_of(self.listed, entry))
        if not self.sieve.ends_an_ending[self.lower.data[self.lower.size - 1]] or (
                is_short_ascii_word(self.lower.data, self.lower.size)
                and find(self.lexicon, self.lower.data, self.lower.size) >= 0):
            return add_word(batch, token, token, False)
        if self.add_clitics(batch, token):
            return 0
        cut = self.ending_to_cut()
        at = self.after_characters(text, token, length_of(self.lower.data, self.lower.size) - cut)
        if cut <= 0 or not token.start < at < token.end:
            return add_word(batch, token, token, False)
        if position_of(self.lower.data, Span(0, self.lower.size - cut), c"'") < self.lower.size - cut:
            self.add_token(batch, Span(token.start, at))  # "shouldn't've" has two endings
        else:
            add_word(batch, Span(token.start, at), Span(token.start, at), False)
        return add_word(batch, Span(at, token.end), Span(at, token.end), True)

    cdef int add_clitics(self, Batch batch, Span token) except -1 nogil:
        """Whether the token in `lower` is a host and its clitics, which are then added.

        The first hyphen wins, and else the longest host: "guardate lo", not "guarda te lo".
        """
        cdef const u8* word = self.lower.data
        cdef size_t size = self.lower.size, start, host_size = 0
        cdef i32 found, clitic = -1
        for start in range(max(size, <size_t>(LONGEST_CLITICS + 2)) - LONGEST_CLITICS, size):
            found = find(self.clitics, word + start, size - start)
            if found >= 0 and (word[start] == c"-" or self.clitics_taken(start) >> found & 1):
                clitic, host_size = found, start
                if word[start] == c"-":
                    break
        if clitic < 0:
            return False
        self.scratch.size = 0
        put(self.scratch, word, host_size)
        put_byte(self.scratch, c"\t")
        put(self.scratch, text_of(self.clitic_words, clitic), size_of(self.clitic_words, clitic))
        self.add_words(batch, token, self.scratch.data, self.scratch.size)
        return True

    cdef u64 clitics_taken(self, size_t size) noexcept nogil:
        """By the first bytes of `lower`. The hosts include endings of long ones, such as "-ndo"."""
        cdef u8 ending[32]
        cdef i32 host = find(self.hosts, self.lower.data, size)
        cdef u64 taken = self.host_clitics[host] if host >= 0 else 0
        if size >= LONG_HOST and not is_upper(first_point(self.plain.data)):  # or it may be a name
            ending[0] = c"-"
            memcpy(ending + 1, self.lower.data + size - HOST_ENDING, sizeof(ending) - 1)
            host = find(self.hosts, ending, 1 + HOST_ENDING)
            taken |= self.host_clitics[host] if host >= 0 else 0
        return taken

    cdef i32 ending_to_cut(self) except? -1 nogil:
        """The characters that the token in `lower` loses, by its longest ending that is listed."""
        cdef size_t start = self.lower.size
        cdef i32 length, entry, cut = 0
        for length in range(1, LONGEST_ENDING + 1):
            if start:
                start = step_back(self.lower.data, start)
            if start == 0:  # an ending is never the whole token
                break
            self.scratch.size = 0
            put_byte(self.scratch, c"\t")
            put(self.scratch, self.lower.data + start, self.lower.size - start)
            entry = find(self.listed, self.scratch.data, self.scratch.size)
            if entry >= 0:
                cut = max(min(self.actions[entry], length), 0)
        return cut

    cdef int add_words(self, Batch batch, Span token, const u8* words, size_t size) except -1 nogil:
        """These have tabs between, and may spell the token in `lower`."""
        if spells(words, size, self.lower.data, self.lower.size):
            return self.add_cut(batch, token, words, size)
        return self.add_respelled(batch, token, words, size)


cdef bint spells(const u8* words, size_t size, const u8* token, size_t token_size) noexcept nogil:
    cdef size_t at, matched = 0
    for at in range(size):
        if words[at] != c"\t":
            if matched == token_size or words[at] != token[matched]:
                return False
            matched += 1
    return matched == token_size
