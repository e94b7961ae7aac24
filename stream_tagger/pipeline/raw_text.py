"""Scores a model as users meet it: on a treebank's running text, and not on its gold tokens."""

from collections import defaultdict
from collections.abc import Sequence

from .._errors import InputError, StreamTaggerError
from ..core.batch import Batch
from ..core.words import Words
from ..formats.common.base import Chunk, Setup, SurfaceToken
from ..formats.conllu.format import Conllu
from ..formats.registry import DEFAULT_FORMAT
from ..formats.stream import ShardStream
from ..model.mapped import Model
from ..stats.alignment import Matches, Segmentation, compared
from ..storage.shards import Shard
from .common.options import JobOptions
from .stages.worker import ChunkSpec, Worker

Sentences = list[list[SurfaceToken]]

_NEEDED_LAYERS = {
    "upos": {"upos"},
    "xpos": {"xpos"},
    "ufeats": {"feats"},
    "all_tags": {"upos", "xpos", "feats"},
    "lemmas": {"lemma"},
}


class NoTreebank(StreamTaggerError):
    pass


def score_raw_text(
    shards: Sequence[Shard], model: Model, options: JobOptions, has_own_tags: bool = True
) -> dict[str, Matches]:
    """Tokens, sentences and words, and the layers that the model has.

    One that learned a tag map's classes does not have the treebank's own tags.
    """
    worker = Worker(model, options.replace(split_sentences=True))
    totals: dict[str, Matches] = defaultdict(Matches)
    for shard in shards:
        gold = _read_treebank([shard], options)
        chunk = Chunk(_running_text(gold).encode(), 1)
        try:
            written = worker.process(
                chunk, ChunkSpec(DEFAULT_FORMAT.name, "utf-8", Conllu.name)
            ).frame
        except InputError as error:
            raise StreamTaggerError(f"{shard.label}: in its running text, {error.cause}") from error
        found = list(Conllu().surface_tokens(written, None))
        for name, matches in _compared(gold, found, shard).items():
            totals[name] += matches
    layers = {layer for name in model.layers for layer in name.split("+") if has_own_tags}
    return {name: totals[name] for name in totals if _NEEDED_LAYERS.get(name, set()) <= layers}


def score_raw_predictions(
    shards: Sequence[Shard], predicted: Sequence[Shard], options: JobOptions
) -> dict[str, Matches]:
    """Another tagger's CoNLL-U, with tokens and sentences of its own."""
    gold, found = (_read_treebank(side, options) for side in (shards, predicted))
    return _compared(gold, found, predicted[0])


def _compared(gold: Sentences, found: Sentences, shard: Shard) -> dict[str, Matches]:
    ours, theirs = Segmentation(gold), Segmentation(found)
    if ours.characters != theirs.characters:
        pairs = enumerate(zip(ours.characters, theirs.characters, strict=False))
        shorter = min(len(ours.characters), len(theirs.characters))
        at = next((at for at, (left, right) in pairs if left != right), shorter)
        raise StreamTaggerError(
            f"{shard.label}: the tagged text has {theirs.characters[at : at + 20]!r} where the "
            f"gold has {ours.characters[at : at + 20]!r}, so the two cannot be aligned"
        )
    return compared(ours, theirs)


def _running_text(sentences: Sentences) -> str:
    """With a blank line before each paragraph or document."""
    paragraphs: list[list[str]] = [[]]
    for sentence in sentences:
        if sentence[0].opens_paragraph:
            paragraphs.append([])
        paragraphs[-1] += [token.text + " " * token.space_after for token in sentence]
    return "\n\n".join("".join(parts).rstrip() for parts in paragraphs if parts)


def _read_treebank(shards: Sequence[Shard], options: JobOptions) -> Sentences:
    sentences: Sentences = []
    for shard in shards:
        try:
            sentences += _sentences_of(shard, options)
        except InputError as error:
            raise StreamTaggerError(error.in_file(shard.label)) from error
    if not sentences:
        raise StreamTaggerError(f"{shards[0].label}: no sentences to score against")
    return sentences


def _sentences_of(shard: Shard, options: JobOptions) -> Sentences:
    sentences: Sentences = []
    batch = Batch(Words())
    with ShardStream(shard, options, needs_tags=True) as stream:
        if not stream.format.is_treebank:
            raise NoTreebank(f"{shard.label}: only CoNLL-U keeps the raw text to score from")
        reader = stream.format.reader(Setup(options, "upos", header=stream.header))
        for chunk in filter(None, stream.chunks()):
            for repair in reader.read(batch, chunk, stream.encoding).repairs:
                raise NoTreebank(
                    f"{shard.label}:{repair.line}: {repair.cause}, so its raw text is lost"
                )
            sentences += stream.format.surface_tokens(chunk.data, stream.header)
    return sentences
