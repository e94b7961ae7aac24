from libc.string cimport memchr

from .base cimport Span, i32, i64, u8, u32
from .memory cimport Buffer, extend
from .words cimport Words

cdef enum:
    ALTERNATIVES = 4

cdef struct Sentence:
    u32 first  # tokens
    u32 end
    u32 line  # counted from 0 in this batch
    u32 record  # the line, document or paragraph it belongs to
    Span source  # its raw text, or no_source()

cdef struct Annotation:
    Span line  # the token's input line, in column formats
    Span field  # the part of that line that the tag replaces

cdef struct Analysis:
    Span lemma
    i32 tag

cdef struct Alternative:
    i32 tag
    float probability

cdef struct Result:
    i32 tag
    i32 runner_up  # the runner-up in a close call, or -1


cdef class Batch:
    cdef readonly Words labels  # the model's tags, then any others met in the input
    cdef readonly list faults  # (line, first line of its sentence, end line, cause)
    cdef readonly size_t token_count, sentence_count
    cdef size_t size, records
    cdef Buffer text  # the input, then words and lemmas that do not stand in it
    cdef Buffer words, sentences
    cdef bint spaced  # a word may be empty or hold white space
    cdef bint with_lemmas, with_confidence

    # An item a token, or empty where the input has no such thing.
    cdef Buffer sources  # Span in raw text; the words of "della" share one
    cdef Buffer joined  # u8: the word continues a multiword token
    cdef Buffer gold  # i32 label, or -1
    cdef Buffer gold_lemmas  # Span
    cdef Buffer annotations  # Annotation
    cdef Buffer offers  # Span of `analyses`
    cdef Buffer analyses

    # What decoding adds.
    cdef Buffer results, known
    cdef Buffer confidence  # float a token
    cdef Buffer alternatives  # ALTERNATIVES a token, likeliest first
    cdef size_t path_limit
    cdef Buffer path_counts  # u32 a sentence
    cdef Buffer path_scores  # path_limit doubles a sentence
    cdef Buffer path_tags  # path_limit i32 a token

    cdef int end_sentence(self, size_t line, Span source) except -1 nogil
    cdef int fault(self, size_t line, size_t first, size_t end, const char* cause) except -1 nogil
    cdef int store(self, const u8* word, size_t size, Span* stored) except -1 nogil
    cdef Span lemma(self, size_t token, i32 tag) noexcept nogil


cdef inline Span* words_of(Batch batch) noexcept nogil:
    return <Span*>batch.words.data


cdef inline Sentence* sentences_of(Batch batch) noexcept nogil:
    return <Sentence*>batch.sentences.data


cdef inline Result* results_of(Batch batch) noexcept nogil:
    return <Result*>batch.results.data


cdef inline size_t word_count(Batch batch) noexcept nogil:
    """Counts the words of an unfinished sentence too, unlike token_count."""
    return batch.words.size // sizeof(Span)


cdef inline int push_span(Buffer spans, size_t start, size_t end) except -1 nogil:
    (<Span*>extend(spans, sizeof(Span)))[0] = Span(start, end)
    return 0


cdef inline int push_label(Buffer labels, i32 label) except -1 nogil:
    (<i32*>extend(labels, sizeof(i32)))[0] = label
    return 0


cdef inline Span line_at(Batch batch, size_t start) noexcept nogil:
    """The line that starts here, without its newline. Loaded text always ends with one."""
    cdef const u8* text = batch.text.data
    return Span(start, <const u8*>memchr(text + start, c"\n", batch.size - start) - text)


cdef inline size_t path_count(Batch batch, size_t sentence) noexcept nogil:
    return (<u32*>batch.path_counts.data)[sentence] if batch.path_limit else 0


cdef inline double path_score(Batch batch, size_t sentence, size_t rank) noexcept nogil:
    return (<double*>batch.path_scores.data)[sentence * batch.path_limit + rank]


cdef inline i32 path_tag(Batch batch, size_t token, size_t rank) noexcept nogil:
    if not batch.path_limit:
        return results_of(batch)[token].tag
    return (<i32*>batch.path_tags.data)[token * batch.path_limit + rank]


cdef inline Span source_of(Batch batch, size_t token) noexcept nogil:
    return (<Span*>(batch.sources.data if batch.sources.size else batch.words.data))[token]


cdef inline i64 points_between(const u8* text, size_t start, size_t end) noexcept nogil:
    """Characters from `start` to `end`; negative if `end` comes first."""
    cdef i64 count = 0
    cdef size_t at
    for at in range(min(start, end), max(start, end)):
        count += text[at] & 0xC0 != 0x80
    return count if start <= end else -count


cdef inline Span no_source() noexcept nogil:
    return Span(1, 0)


cdef inline bint is_raw(const Sentence* sentence) noexcept nogil:
    return sentence.source.start <= sentence.source.end
