"""Looks at a batch of prose, for cutting it inside a block."""
from ...core.batch cimport Batch, Sentence, sentences_of, source_of
from ...core.layers cimport flags_in


def sentence_starts(Batch batch):
    """The byte at which each starts, but for the first."""
    cdef const Sentence* sentences = sentences_of(batch)
    cdef size_t index
    return [sentences[index].source.start for index in range(1, batch.sentence_count)]


def last_token_start(Batch batch, size_t limit):
    """The byte at which one starts after another, up to this one; 0 if none does."""
    cdef size_t token, start
    for token in reversed(range(1, batch.token_count)):
        start = source_of(batch, token).start
        if source_of(batch, token - 1).end <= start <= limit and not flags_in(batch.joined)[token]:
            return start
    return 0


def name_first_line(Batch batch, bytes prefix):
    """Number its sentences, after this prefix."""
    cdef Sentence* sentences = sentences_of(batch)
    cdef size_t index
    cdef bytes name
    for index in range(batch.sentence_count):
        if sentences[index].line:
            break
        name = b"%b%d" % (prefix, index + 1)
        batch.store(name, len(name), &sentences[index].name)
