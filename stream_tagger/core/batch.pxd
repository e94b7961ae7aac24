from libc.string cimport memchr

from .base cimport Span, first_bytes, i32, i64, load64, u8, u32, u64
from .layers cimport (
    CountLayer, FlagLayer, FloatLayer, LabelLayer, SpanLayer, counts_in, is_present, labels_in,
    push_label, push_span, span_count, spans_in,
)
from .memory cimport Buffer
from .spans cimport is_document_line, trimmed
from .words cimport Words

cdef enum:
    ALTERNATIVES = 4

cdef extern from *:
    const double LEAST_ALTERNATIVE "0.001"  # the probability of one that is worth naming

cdef struct Sentence:
    u32 first  # tokens
    u32 end
    u32 line  # counted from 0 in this batch
    u32 record  # the line, document or paragraph it belongs to
    Span source  # its raw text, or no_source()
    Span name  # the id that its input gave it, or empty

cdef struct DocumentStart:
    u32 sentence  # the next one
    Span line  # the markup or comment that says so

cdef struct Range:  # a multiword token, as a column format gives it
    u32 first  # tokens
    u32 end
    Span form

cdef struct Annotation:
    Span line  # the token's input line, in column formats
    Span field  # the part of that line that the tag replaces

cdef struct Alternative:
    i32 tag
    float probability


cdef class Batch:
    cdef readonly Words labels  # the model's tags, then any others met in the input
    cdef readonly list faults  # (line, first line of its sentence, end line, cause)
    cdef readonly size_t token_count, sentence_count
    cdef public str input_name  # for an output that names its documents
    cdef public bytes id_prefix  # keeps sentence ids apart where several inputs share an output
    cdef size_t size, records
    cdef Buffer text  # the input, then words and lemmas that do not stand in it
    cdef Buffer sentences  # Sentence
    cdef Buffer document_starts  # DocumentStart
    cdef readonly CountLayer paragraph_starts  # the sentences before which markup starts one
    cdef Buffer ranges  # Range
    cdef Buffer annotations  # Annotation, for each token of a column format
    cdef bint spaced  # a word may be empty, or hold white space or NUL
    cdef bint escaped  # its words are XML, in which an entity stands for its character
    cdef list layers

    # What a reader finds, for each token. Only the words are always present.
    cdef readonly SpanLayer words
    cdef readonly SpanLayer sources  # in raw text; the words of "della" share one
    cdef readonly FlagLayer joined  # the word continues a multiword token
    cdef readonly FlagLayer glued  # a column format says that no space follows; the rest have one
    cdef readonly LabelLayer gold_tags
    cdef readonly SpanLayer gold_xpos, gold_feats, gold_lemmas  # empty where a token has none

    # What a morphological analyser allows: for each token, a range of the analyses.
    cdef readonly CountLayer first_analyses, analysis_counts
    cdef readonly LabelLayer analysis_tags
    cdef readonly SpanLayer analysis_lemmas

    # What tagging adds, for each token.
    cdef readonly LabelLayer tags
    cdef readonly LabelLayer runners_up  # in a close call
    cdef readonly FlagLayer known  # the training data had the word
    cdef readonly LabelLayer xpos, feats, lemmas  # beside the tags; each has labels of its own
    cdef readonly LabelLayer attested  # the field `known`: label 0 is "0", and 1 is "1"
    cdef readonly FloatLayer confidence
    cdef Buffer alternatives  # with the confidence: ALTERNATIVES a token, likeliest first

    # The best paths through each sentence, if they were asked for.
    cdef readonly size_t path_limit
    cdef readonly CountLayer path_counts  # for each sentence
    cdef readonly LabelLayer path_tags  # path_limit a token; those past its count repeat its first
    cdef readonly LabelLayer path_xpos, path_feats, path_lemmas  # likewise
    cdef Buffer path_scores  # path_limit doubles a sentence

    cdef object layer(self, layer)
    cdef int add_gold(self, SpanLayer layer, values) except -1
    cdef int end_sentence(self, size_t line, Span source) except -1 nogil
    cdef int start_document(self, Span line) except -1 nogil
    cdef int start_paragraph(self) except -1 nogil
    cdef int fault(self, size_t line, size_t first, size_t end, const char* cause) except -1 nogil
    cdef int store(self, const u8* word, size_t size, Span* stored) except -1 nogil


cdef inline Sentence* sentences_of(Batch batch) noexcept nogil:
    return <Sentence*>batch.sentences.data


cdef inline Annotation* annotations_of(Batch batch) noexcept nogil:
    return <Annotation*>batch.annotations.data


cdef inline Alternative* alternatives_of(Batch batch, size_t token) noexcept nogil:
    return <Alternative*>batch.alternatives.data + token * ALTERNATIVES


cdef inline bint is_worth_naming(Batch batch, size_t token, Alternative other) noexcept nogil:
    return other.probability >= LEAST_ALTERNATIVE and other.tag != labels_in(batch.tags)[token]


cdef inline double* path_scores_of(Batch batch, size_t sentence) noexcept nogil:
    return <double*>batch.path_scores.data + sentence * batch.path_limit


cdef inline size_t word_count(Batch batch) noexcept nogil:
    """Counts the words of an unfinished sentence too, unlike token_count."""
    return span_count(batch.words)


cdef inline int push_analysis(Batch batch, Span lemma, i32 tag) except -1 nogil:
    push_span(batch.analysis_lemmas, lemma)
    return push_label(batch.analysis_tags, tag)


cdef inline Span line_at(Batch batch, size_t start) noexcept nogil:
    """The line that starts here, without its newline. Loaded text always ends with one."""
    cdef const u8* text = batch.text.data
    return Span(start, <const u8*>memchr(text + start, c"\n", batch.size - start) - text)


cdef inline int pass_document_line(Batch batch, Span line, size_t number) except -1 nogil:
    """Whether it is markup, which becomes a record without words."""
    if not is_document_line(batch.text.data, line):
        return False
    if batch.text.data[trimmed(batch.text.data, line).start + 1] != c"/":
        batch.start_document(line)
    batch.end_sentence(number, line)
    batch.records += 1
    return True


cdef inline size_t path_count(Batch batch, size_t sentence) noexcept nogil:
    return counts_in(batch.path_counts)[sentence] if batch.path_limit else 0


cdef inline Span source_of(Batch batch, size_t token) noexcept nogil:
    if is_present(batch.sources):
        return spans_in(batch.sources)[token]
    return spans_in(batch.words)[token]


cdef inline i64 points_between(const u8* text, size_t start, size_t end) noexcept nogil:
    """Characters from `start` to `end`; negative if `end` comes first."""
    cdef size_t at = min(start, end), limit = max(start, end)
    cdef i64 count = limit - at
    cdef u64 block
    while at < limit:  # take away the bytes that continue a character, eight at a time
        block = first_bytes(load64(text + at), limit - at)
        count -= ((block & ~(block << 1)) >> 7 & 0x0101010101010101ULL) * 0x0101010101010101ULL >> 56
        at += 8
    return count if start <= end else -count


cdef inline Span no_source() noexcept nogil:
    return Span(1, 0)


cdef inline bint is_raw(const Sentence* sentence) noexcept nogil:
    return sentence.source.start <= sentence.source.end
