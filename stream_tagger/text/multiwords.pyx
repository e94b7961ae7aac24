"""The pass that makes words of tokens, and splits those that are several.

Those that training saw are listed. A new one needs evidence: an ending with an apostrophe, a clitic
after a hyphen, or a clitic after a form that is known to take it.
"""
from libc.string cimport memcpy, memset, strlen

from ..core.base cimport exactly, require, u32
from ..core.characters cimport (
    MARK, first_character, first_point, is_short_ascii_word, is_upper, kind_of, ligature_letters,
    lower_form, next_character, next_point, plain_form, put_point, step_back, to_upper,
)
from ..core.layers cimport push_flag, push_span
from ..core.memory cimport extend, put, put_byte
from ..core.spans cimport position_of
from ..core.words cimport find, size_of, text_of
from .common.sieve cimport catch_ending, catch_token, is_simple
from .common.tokens cimport put_spans

cdef enum:
    LONGEST_ENDING = 7  # characters
    LONGEST_MULTIWORD = 64  # bytes
    LONGEST_CLITICS = 14  # bytes
    MOST_CLITICS = 64
    HOST_ENDING = 3  # bytes, by which a host of LONG_HOST bytes may be known
    LONG_HOST = 7

MOST_CLITIC_FORMS, HOST_ENDING_BYTES = MOST_CLITICS, HOST_ENDING


cdef class Multiwords:
    def __init__(self, sections, Words lexicon):
        cdef size_t entry
        self.arrays, self.lexicon = sections, lexicon
        self.listed = Words.mapped(sections, "multiwords")
        self.actions = <const i32*>exactly(
            sections["multiwords.actions"], sizeof(i32), self.listed.count)
        self.plain = Buffer()
        self.lower = Buffer()
        self.scratch = Buffer()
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
        """Add the words of a block's tokens to the batch."""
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
        plain_form(text + token.start, size, self.plain)
        lower_form(self.plain.data, self.plain.size, self.lower)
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
        at = after_characters(text, token, length_of(self.lower.data, self.lower.size) - cut)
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
        """Cut the user's characters if these words, with tabs between, spell the token in `lower`."""
        cdef size_t at = 0, end
        cdef Span word = Span(token.start, token.start)
        if not spells(words, size, self.lower.data, self.lower.size):
            return self.add_respelled(batch, token, words, size)
        while at < size:
            end = position_of(words, Span(at, size), c"\t")
            word.start = word.end
            word.end = token.end if end == size else after_characters(
                batch.text.data, Span(word.start, token.end), length_of(words + at, end - at))
            if word.start < word.end:
                add_word(batch, word, word, word.start > token.start)
            at = end + 1
        return 0

    cdef int add_respelled(self, Batch batch, Span token, const u8* words, size_t size) except -1 nogil:
        """Write the words, with the capitals of the token in `plain`."""
        cdef size_t at = 0, end, probe
        cdef Span word
        cdef bint capital = is_upper(first_point(self.plain.data))
        cdef bint capitals = capital and is_upper(
            first_point(self.plain.data + step_back(self.plain.data, self.plain.size)))
        while at < size:
            end = position_of(words, Span(at, size), c"\t")
            probe = at
            if at < end:
                self.plain.size = 0
                while probe < end and (capitals or (capital and probe == 0)):
                    put_point(self.plain, to_upper(next_point(words, &probe)))
                put(self.plain, words + probe, end - min(probe, end))
                batch.store(self.plain.data, self.plain.size, &word)
                add_word(batch, word, token, at > 0)
            at = end + 1
        return 0


cdef inline int add_word(Batch batch, Span word, Span source, bint joined) except -1 nogil:
    push_span(batch.words, word)
    push_span(batch.sources, source)
    return push_flag(batch.joined, joined)


cdef inline int add_whole_tokens(Batch batch, const Span* tokens, size_t count) except -1 nogil:
    if count:
        put_spans(batch.words, tokens, count)
        put_spans(batch.sources, tokens, count)
        memset(extend(batch.joined, count), False, count)
    return 0


cdef bint spells(const u8* words, size_t size, const u8* token, size_t token_size) noexcept nogil:
    cdef size_t at, matched = 0
    for at in range(size):
        if words[at] != c"\t":
            if matched == token_size or words[at] != token[matched]:
                return False
            matched += 1
    return matched == token_size


cdef Py_ssize_t length_of(const u8* plain, size_t size) noexcept nogil:
    """In characters, without their marks."""
    cdef size_t at = 0
    cdef Py_ssize_t length = 0
    while at < size:
        length += kind_of(next_point(plain, &at)) != MARK
    return length


cdef size_t after_characters(const u8* text, Span span, Py_ssize_t count) noexcept nogil:
    """Step past so many characters of the span's plain form, and their marks."""
    cdef size_t at = span.start
    cdef u32 point
    while at < span.end and (count > 0 or kind_of(first_character(text, Span(at, span.end))) == MARK):
        point = next_character(text, &at, span.end)
        if ligature_letters(point) != NULL:
            count -= strlen(ligature_letters(point))
        else:
            count -= kind_of(point) != MARK
    return at
