"""Turns the labels that a search chose into a batch's layers: its tags, XPOS, FEATS and lemmas.

It also says which words are known. A lemma, and whether it is a guess, depend only on the word and
its tag, so they are remembered under a 64-bit hash of the two. The few words whose neighbours choose
their lemma are marked there.
"""
cimport cython

from ...core.base cimport Span, i32, pair, prefetch, u8, u16, u32, u64
from ...core.batch cimport Batch, Sentence, sentences_of
from ...core.characters cimport put_tidy
from ...core.layers cimport LabelLayer, counts_in, is_present, label_count, labels_in, spans_in
from ...core.lists cimport number_for
from ...core.memo cimport fingerprint, holds, new_entry, open_memo, recall, set_for
from ...core.memory cimport Buffer
from ...core.spelling cimport Spelling
from ...core.weights cimport row_of
from ...core.words cimport Key, Words, find, key_of
from ..dictionary cimport Dictionary
from .lemmatiser cimport Lemmatiser
from .neighbours cimport BEFORE, WINDOW
from ..readings cimport Reading, Readings, allows

cdef enum:
    MEMO_SETS = 1 << 17
    MOST_LEMMAS = 1 << 19  # and their bytes: past either, the memo starts again
    MOST_LEMMA_BYTES = 4 << 20
    STRETCH = 256  # tokens whose entries are fetched together

cdef struct Entry:  # of the memo
    u64 key
    i32 lemma
    u16 is_known
    u16 choice  # among its lemmas, which the word's neighbours have; or 0

cdef struct Wanted:
    size_t at  # among the labels
    u64 hash  # of the word
    u64 key
    Entry* memo_set


cdef const Sentence* sentence_with(Batch batch, size_t token) noexcept nogil:
    cdef size_t low = 0, high = batch.sentence_count - 1, middle
    while low < high:
        middle = (low + high) // 2
        if sentences_of(batch)[middle].end <= token:
            low = middle + 1
        else:
            high = middle
    return sentences_of(batch) + low


cdef inline void expect_word(Lemmatiser lemmatiser, u64 hash) noexcept nogil:
    """Prefetch what it will read first of a word in plain lower case, as most are."""
    prefetch(lemmatiser.lexicon.slots + (hash & lemmatiser.lexicon.mask))
    if lemmatiser.dictionary is not None:
        prefetch(row_of(lemmatiser.dictionary.entries.index, hash).cells)


@cython.final
cdef class Annotator:
    """Serves one batch, since it remembers the numbers of that batch's lemmas."""
    cdef Batch batch
    cdef Lemmatiser lemmatiser  # or None
    cdef Readings readings
    cdef Words lemmas, lexicon
    cdef size_t known_count  # the lexicon starts with the known words
    cdef Spelling spelling
    cdef Dictionary dictionary  # or None
    cdef Buffer memo, lemma, plain, lower

    def __init__(self, Batch batch, Lemmatiser lemmatiser, sections=None, size_t known_count=0):
        """Without a lemmatiser, the lexicon and dictionary in the model's sections say what is known."""
        self.batch, self.lemmatiser, self.lemmas = batch, lemmatiser, batch.lemmas.labels
        if lemmatiser is None and sections:
            self.lexicon, self.known_count = Words.mapped(sections, "lexicon"), known_count
            self.spelling = Spelling(sections)
            self.dictionary = Dictionary(sections) if "dictionary" in sections else None
        self.memo, self.lemma, self.plain, self.lower = Buffer(), Buffer(), Buffer(), Buffer()
        open_memo(self.memo, MEMO_SETS)

    def annotate(self, Readings readings, bint everything=False):
        """Fill the layers that are written; with `everything`, the best path's others too."""
        cdef Batch batch = self.batch
        self.readings = readings
        if self.lemmas.count > MOST_LEMMAS or self.lemmas.own_text.size > MOST_LEMMA_BYTES:
            self.lemmas.clear()
            open_memo(self.memo, MEMO_SETS)
        with nogil:
            if readings.writes_known:
                self.find_known(labels_in(batch.tags), <i32*>batch.attested.open(batch.token_count))
            self.spread(batch.tags, batch.xpos, batch.feats, batch.lemmas, 1, everything)
            if batch.path_limit:
                self.spread(batch.path_tags, batch.path_xpos, batch.path_feats, batch.path_lemmas,
                            batch.path_limit, False)
            if readings.is_joint:
                self.narrow_runners_up()

    cdef int spread(self, LabelLayer tags, LabelLayer xpos, LabelLayer feats, LabelLayer lemmas,
                    size_t paths, bint everything) except -1 nogil:
        """`tags` comes with the search's labels, `paths` a token, and ends with the batch's."""
        cdef const Reading* readings = self.readings.of_label
        cdef size_t at, count = label_count(tags)
        cdef i32* labels = labels_in(tags)
        cdef i32* out
        if (everything or self.readings.writes_lemmas) and (
                self.lemmatiser is not None or is_present(self.batch.analysis_counts)):
            self.find_lemmas(labels, count, paths, <i32*>lemmas.open(count))
        if not self.readings.is_joint:
            return 0
        if (everything or self.readings.writes_xpos) and readings[0].xpos >= 0:
            out = <i32*>xpos.open(count)
            for at in range(count):
                out[at] = readings[labels[at]].xpos
        if (everything or self.readings.writes_feats) and readings[0].feats >= 0:
            out = <i32*>feats.open(count)
            for at in range(count):
                out[at] = readings[labels[at]].feats
        for at in range(count):
            labels[at] = readings[labels[at]].main
        return 0

    cdef void narrow_runners_up(self) noexcept nogil:
        """A call between two joint tags with the same main tag is not a close one."""
        cdef const Reading* readings = self.readings.of_label
        cdef const i32* tags = labels_in(self.batch.tags)
        cdef i32* runners_up = labels_in(self.batch.runners_up)
        cdef size_t token
        cdef i32 main
        for token in range(self.batch.token_count):
            main = readings[max(runners_up[token], 0)].main
            runners_up[token] = main | -<i32>((runners_up[token] < 0) | (main == tags[token]))

    cdef int find_lemmas(self, const i32* labels, size_t count, size_t paths, i32* out) except -1 nogil:
        """An analysis's lemma wins over the model's."""
        cdef size_t at
        cdef Span lemma
        cdef const u8* text = self.batch.text.data
        cdef i32 none
        if self.lemmatiser is None:
            none = self.lemmas.append(text, 0)
            for at in range(count):
                out[at] = none
        else:
            self.lemmatise(labels, count, paths, out, NULL)
        for at in range(count if is_present(self.batch.analysis_counts) else 0):
            lemma = self.lemma_of_analysis(at // paths, labels[at])
            if lemma.start < lemma.end:
                out[at] = self.lemmas.append(text + lemma.start, lemma.end - lemma.start)
        return 0

    cdef int find_known(self, const i32* labels, i32* out) except -1 nogil:
        """On the best path. A token with an analysis is known, whatever the model says."""
        cdef const u8* text = self.batch.text.data
        cdef size_t token
        cdef Span word
        if self.lemmatiser is None:
            for token in range(self.batch.token_count):
                word = spans_in(self.batch.words)[token]
                out[token] = self.is_known_word(text + word.start, word.end - word.start)
        else:
            self.lemmatise(labels, self.batch.token_count, 1, NULL, out)
        for token in range(self.batch.token_count if is_present(self.batch.analysis_counts) else 0):
            out[token] |= counts_in(self.batch.analysis_counts)[token] > 0
        return 0

    cdef int is_known_word(self, const u8* word, size_t size) except -1 nogil:
        """To a model without lemmas: in its plain spelling, or that in lower case."""
        if self.lexicon is None:
            return False
        self.spelling.plain(word, size, self.plain)
        if <size_t>find(self.lexicon, self.plain.data, self.plain.size) < self.known_count:
            return True
        self.spelling.lower(self.plain.data, self.plain.size, self.lower)
        if <size_t>find(self.lexicon, self.lower.data, self.lower.size) < self.known_count:
            return True
        return self.dictionary is not None and number_for(
            self.dictionary.entries, key_of(self.lower.data, self.lower.size).hash) > 0

    cdef int lemmatise(self, const i32* labels, size_t count, size_t paths, i32* lemmas,
                       i32* known) except -1 nogil:
        """Fills those of `lemmas` and `known` that are not NULL."""
        cdef size_t first = 0
        while first < count:
            self.lemmatise_stretch(labels, first, min(count, first + STRETCH), paths, lemmas, known)
            first += STRETCH
        return 0

    cdef int lemmatise_stretch(self, const i32* labels, size_t first, size_t end, size_t paths,
                               i32* lemmas, i32* known) except -1 nogil:
        """Most have the first entry of their set. Each pass prefetches what the next one reads."""
        cdef Wanted wanted[STRETCH]
        cdef Wanted* item = wanted
        cdef Wanted* last = wanted
        cdef const Reading* readings = self.readings.of_label
        cdef const u8* text = self.batch.text.data
        cdef const Span* words = spans_in(self.batch.words)
        cdef const Entry* entry
        cdef Key key
        cdef Span word
        cdef size_t at
        for at in range(first, end):
            word = words[at if paths == 1 else at // paths]
            key = key_of(text + word.start, word.end - word.start)
            item.at, item.hash = at, key.hash
            item.key = 1 | pair(fingerprint(key), readings[labels[at]].source)
            item.memo_set = <Entry*>set_for(self.memo, MEMO_SETS, item.key)
            prefetch(item.memo_set)
            item += 1
        for item in wanted[:end - first]:  # without a branch
            entry = item.memo_set
            if lemmas != NULL:
                lemmas[item.at] = entry.lemma
            if known != NULL:
                known[item.at] = entry.is_known
            last[0] = item[0]
            last += (entry.key != item.key) | (entry.choice != 0)
        for item in wanted[:last - wanted]:
            if not holds(item.memo_set, item.key):
                expect_word(self.lemmatiser, item.hash)
        for item in wanted[:last - wanted]:
            at = item.at
            entry = self.entry_for(item, words[at // paths], readings[labels[at]].source)
            if lemmas != NULL:
                lemmas[at] = entry.lemma
                if entry.choice:
                    lemmas[at] = self.chosen_lemma(entry.choice, labels + at % paths, at // paths, paths)
            if known != NULL:
                known[at] = entry.is_known
        return 0

    cdef inline const Entry* entry_for(self, const Wanted* item, Span word,
                                       size_t tag) except NULL nogil:
        cdef Entry* entry = <Entry*>recall(item.memo_set, item.key)
        cdef i32 lemma
        if entry == NULL:
            lemma = self.new_lemma(self.batch.text.data + word.start, word.end - word.start, tag)
            entry = <Entry*>new_entry(item.memo_set)
            entry[0] = Entry(item.key, lemma, self.lemmatiser.is_known, self.lemmatiser.choice)
        return entry

    cdef i32 chosen_lemma(self, size_t choice, const i32* labels, size_t token,
                          size_t paths) except -1 nogil:
        """`labels` starts at the first token's, on the path in hand."""
        cdef const Sentence* sentence = sentence_with(self.batch, token)
        cdef Span words[WINDOW]
        cdef i32 tags[WINDOW]
        cdef size_t at, other
        for at in range(WINDOW):
            other, tags[at] = token + at - BEFORE, -1
            if sentence.first <= other < sentence.end:
                words[at] = spans_in(self.batch.words)[other]
                tags[at] = self.readings.of_label[labels[other * paths]].source
        self.lemmatiser.choose(choice, self.batch.text.data, words, tags)
        return self.lemmas.append(self.lemmatiser.lemma.data, self.lemmatiser.lemma.size)

    cdef i32 new_lemma(self, const u8* word, size_t size, size_t tag) except -1 nogil:
        """One that would be only white space, as for "&nbsp;", is the word itself."""
        self.lemmatiser.lemmatise(word, size, tag)
        self.lemma.size = 0
        put_tidy(self.lemma, self.lemmatiser.lemma.data, self.lemmatiser.lemma.size)
        if not self.lemma.size:
            return self.lemmas.append(word, size)
        return self.lemmas.append(self.lemma.data, self.lemma.size)

    cdef Span lemma_of_analysis(self, size_t token, size_t label) noexcept nogil:
        """That of the token's first analysis that allows this label; empty if there is none."""
        cdef u32 first = counts_in(self.batch.first_analyses)[token], at
        for at in range(first, first + counts_in(self.batch.analysis_counts)[token]):
            if allows(self.readings, labels_in(self.batch.analysis_tags)[at], label):
                return spans_in(self.batch.analysis_lemmas)[at]
        return Span(0, 0)
