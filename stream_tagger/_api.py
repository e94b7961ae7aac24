"""The public Python API."""

import os
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import ExitStack
from dataclasses import dataclass, field, fields
from itertools import accumulate, chain, islice
from typing import TYPE_CHECKING, Any, TypeVar

import msgpack

from ._errors import StreamTaggerError, UsageError
from .formats.common.loops.records import RecordWriter
from .formats.parquet.format import require_pyarrow
from .model.catalogue import DEFAULT_MODEL, path_of
from .model.engine import Engine
from .model.mapped import Model
from .model.tagsets import FEATS, KNOWN, LEMMAS, TAGS, WRITABLE_LAYERS, XPOS
from .pipeline.common.options import JobOptions
from .pipeline.common.user_lists import StrPath, UserLists
from .pipeline.quality import gates
from .storage.encodings import encodable
from .storage.guard import refuse_losses
from .storage.pipes import kept_pipes
from .storage.shards import find_shards
from .text.tokeniser import NEWLINES, Tokeniser

if TYPE_CHECKING:
    from .training.common.options import TrainingOptions

Sentences = Iterable[Iterable[Any]]
_BATCH_TOKENS = 8192
_BATCH_CHARACTERS = 5 * _BATCH_TOKENS
_Item = TypeVar("_Item", bound=Sized)


@dataclass(frozen=True, slots=True)
class Token:
    """A word of a text. The words of a contraction such as "della" share its offsets."""

    text: str
    tag: str
    start: int
    end: int
    sentence: int = 0
    confidence: float | None = None
    alternatives: dict[str, float] = field(default_factory=dict, hash=False)
    lemma: str | None = None  # these three are None unless the model or a lexicon gives them
    xpos: str | None = None
    feats: str | None = None
    # Not compared, so that a token still equals one that was made or stored without it.
    known: bool = field(default=False, compare=False)

    def __setstate__(self, values: list[Any]) -> None:
        """Earlier releases' pickles lack the last fields."""
        for at, item in enumerate(fields(self)):
            object.__setattr__(self, item.name, values[at] if at < len(values) else item.default)


class Tagger:
    """Safe to share between threads, and pickled as a reference to its files."""

    def __init__(
        self,
        _model: Model,
        _lexicon: StrPath | None = None,
        _abbreviations: StrPath | Iterable[str] | None = None,
    ) -> None:
        if not isinstance(_model, Model):
            raise TypeError("make a Tagger with Tagger.load(name_or_path)")
        self._model = _model
        self._lists = UserLists(_model, _lexicon, _abbreviations)
        self._local = threading.local()

    @classmethod
    def load(
        cls,
        model: StrPath = DEFAULT_MODEL,
        *,
        lexicon: StrPath | None = None,
        abbreviations: StrPath | Iterable[str] | None = None,
    ) -> "Tagger":
        """Open a bundled or an installed model by its name, or a model file.

        `lexicon` and `abbreviations` name files, as the command's options do. The abbreviations
        may also be a list of strings.
        """
        return cls(Model.load(model), lexicon, abbreviations)

    @property
    def tags(self) -> tuple[str, ...]:
        """Every tag that the model can give a word; the UPOS, if it has several layers."""
        return tuple(self._model.tags)

    def __reduce__(self) -> tuple[Any, ...]:
        given = self._lists.keywords
        lists = (given.get("lexicon"), given.get("abbreviations")) if given else ()
        return Tagger, (self._model, *lists)

    def __repr__(self) -> str:
        keywords = "".join(f", {name}={value!r}" for name, value in self._lists.keywords.items())
        return f"Tagger.load({self._model.name!r}{keywords})"

    def tag(self, tokens: Sequence[str]) -> list[str]:
        """The tags of one sentence that is already split into tokens."""
        return self._tag_batch([_checked(tokens)])[0]

    def pipe(self, sentences: Iterable[Sequence[str]]) -> Iterator[list[str]]:
        """Each sentence's tags, lazily, reading a few thousand tokens ahead."""
        if isinstance(sentences, str | bytes):
            raise TypeError(
                "pipe takes sentences, each a list of tokens; for a string use tag_text"
            )
        batches = _in_batches(map(_checked, sentences), _BATCH_TOKENS)
        return (tags for held in batches for tags in self._tag_batch(held))

    def tag_text(
        self,
        text: str,
        *,
        confidence: bool = False,
        newlines: str = "auto",
        join_hyphens: bool = False,
    ) -> list[Token]:
        """Split raw text into sentences and words, and tag them."""
        tokeniser = self._tokeniser(newlines, join_hyphens)
        return self._tag_texts([_checked_text(text)], confidence, tokeniser)[0]

    def pipe_text(
        self,
        texts: Iterable[str],
        *,
        confidence: bool = False,
        newlines: str = "auto",
        join_hyphens: bool = False,
    ) -> Iterator[list[Token]]:
        """Each raw text's tokens, lazily, reading a few thousand tokens ahead."""
        if isinstance(texts, str | bytes):
            raise TypeError("pipe_text takes many texts; for one string use tag_text")
        self._tokeniser(newlines, join_hyphens)  # a bad value fails now, not at the first text
        return (
            tokens
            for held in _in_batches(map(_checked_text, texts), _BATCH_CHARACTERS)
            for tokens in self._tag_texts(held, confidence, self._tokeniser(newlines, join_hyphens))
        )

    def tag_arrow(
        self,
        column: Any,
        *,
        confidence: bool = False,
        newlines: str = "auto",
        join_hyphens: bool = False,
    ) -> Any:
        """For an Arrow column of texts or of lists of tokens: a struct array with a row for each.

        Its fields are lists, as in a Parquet output. This needs the extra `parquet`.
        """
        require_pyarrow()
        from .formats.parquet.arrow.structs import tagged_structs

        return tagged_structs(
            column, self._engine(confidence), self._tokeniser(newlines, join_hyphens)
        )

    def annotate(self, tokens: Sequence[str], *, confidence: bool = False) -> list[Token]:
        """Tokens for a sentence that is already split. Offsets are as if spaces joined it."""
        engine = self._engine(confidence)
        engine.batch.load(b"")
        engine.batch.add_words(_checked(tokens))
        return self._tagged(engine)[0]

    def _tag_texts(
        self, texts: list[str], confidence: bool, tokeniser: Tokeniser
    ) -> list[list[Token]]:
        engine = self._engine(confidence)
        engine.batch.load(b"")
        for text in texts:
            tokeniser.add_document(engine.batch, encodable(text), 0, True)
        return self._tagged(engine)

    def _tagged(self, engine: Engine) -> list[list[Token]]:
        """Tag the engine's batch, and give each record's tokens."""
        engine.tag(WRITABLE_LAYERS)
        records = msgpack.Unpacker(max_buffer_size=0)
        write = RecordWriter(binary=True, documents=True, layers=WRITABLE_LAYERS)
        records.feed(write(engine.batch, 0))
        return list(map(self._tokens, records))

    def _tokens(self, record: dict[str, Any]) -> list[Token]:
        words = record["tokens"]
        ends = accumulate(len(word) + 1 for word in words)
        offsets = record.get("offsets") or [
            (end - len(word) - 1, end - 1) for word, end in zip(words, ends, strict=True)
        ]
        absent = [None] * len(words)
        if len(self._model.layers) > 1:  # the first may be the XPOS
            record[self._model.column] = record[TAGS]
        lemmas, xpos, feats = (record.get(name, absent) for name in (LEMMAS, XPOS, FEATS))
        confidence, known = record.get("confidence", absent), record[KNOWN]
        return [
            Token(
                text=words[at],
                tag=record["tags"][at],
                start=offsets[at][0],
                end=offsets[at][1],
                sentence=sentence,
                confidence=confidence[at],
                alternatives=record["alternatives"][at] if "alternatives" in record else {},
                lemma=lemmas[at] or None,
                xpos=xpos[at],
                feats=feats[at],
                known=known[at] == 1,
            )
            for sentence, (first, end) in enumerate(record.get("sentences", [(0, len(words))]))
            for at in range(first, end)
        ]

    def _tag_batch(self, sentences: list[Sequence[str]]) -> list[list[str]]:
        engine = self._engine(False)
        engine.batch.load(b"")
        for sentence in sentences:
            engine.batch.add_words(sentence)
        engine.tag([TAGS])
        return engine.batch.tag_lists(engine.tag_names)

    def _engine(self, confidence: bool) -> Engine:
        engines: dict[str, Engine] = vars(self._local)
        name = "with confidence" if confidence else "plain"
        if name not in engines:
            engines[name] = Engine(
                self._model, confidence=bool(confidence), analyser=self._lists.analyser
            )
        engines[name].forget_foreign_labels()
        return engines[name]

    def _tokeniser(self, newlines: str, join_hyphens: bool) -> Tokeniser:
        if newlines not in NEWLINES:
            raise UsageError(f"newlines must be one of {', '.join(NEWLINES)}, not {newlines!r}")
        tokenisers: dict[str, Tokeniser] = vars(self._local)
        name = f"{newlines} joined" if join_hyphens else newlines
        if name not in tokenisers:
            lists = self._lists
            forms = lists.analyser.forms if lists.analyser else None
            tokenisers[name] = self._model.tokeniser(
                newlines, lists.abbreviations, bool(join_hyphens), forms
            )
        return tokenisers[name]


def _in_batches(items: Iterable[_Item], least_size: int) -> Iterator[list[_Item]]:
    held, size = [], 0
    for item in items:
        held.append(item)
        size += len(item) + 1
        if size >= least_size:
            yield held
            held, size = [], 0
    yield held


def _checked_text(text: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"tag_text takes a str, not {type(text).__name__}; for tokens use tag")
    return text


def _checked(tokens: Sequence[str]) -> Sequence[str]:
    if isinstance(tokens, str | bytes):
        raise TypeError("expected a list of tokens, not a string; for raw text use tag_text")
    return tuple(tokens)  # the caller may reuse its list before the batch is tagged


def _paths(paths: StrPath | Iterable[StrPath]) -> list[str]:
    return [
        os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)
    ]


def tag_files(
    paths: StrPath | Iterable[StrPath], output: StrPath, **options: Any
) -> dict[str, Any]:
    """Tag files, folders or globs into a folder, as the command does, and return the statistics.

    Options are the command's, with underscores: `workers=16, output_format="conllu"`. The `model`
    may be a Tagger, which brings its lexicon and abbreviations, and `models` a list, or a dict by
    language. If a shard or a gate fails, the other shards finish, and the error that is raised has
    the `.stats`.
    """
    from .pipeline.common.outputs import files_of, targets_of
    from .pipeline.job import tag_to_folder

    with ExitStack() as files:
        model, options = _with_tagger_unpacked(options, files)
        settings, folder = JobOptions.from_keywords(options), os.fspath(output)
        if settings.dry_run:
            raise UsageError("dry_run is for the command line only")
        targets = targets_of(find_shards(_paths(paths), folder), settings)
        refuse_losses(involved := files_of(targets, folder, settings))
        with kept_pipes(involved.reread):
            stats = tag_to_folder(targets, folder, model or settings.load_model(), settings)
    problems = [row["error"] for row in stats["failed"]] + gates.complaints(stats)
    if problems:
        others = f" (and {len(problems) - 1} more)" if len(problems) > 1 else ""
        error = StreamTaggerError(problems[0] + others)
        error.stats = dict(stats)
        raise error
    return dict(stats)


def count_files(paths: StrPath | Iterable[StrPath], output: StrPath, **options: Any) -> None:
    """Write the frequency list of files, folders or globs as TSV, as `stream-tag count` does.

    Options are the command's, with underscores: `fields=["lemma", "upos"], by="year"`. The `model`
    and `models` are as for `tag_files`. After an error the output is as it was.
    """
    from .pipeline.common.outputs import targets_of
    from .pipeline.counting.job import count_to_file, files_of
    from .pipeline.counting.options import options_in

    with ExitStack() as files:
        model, options = _with_tagger_unpacked(options, files)
        counting, settings = options_in(options)
        targets = targets_of(find_shards(_paths(paths)), settings)
        refuse_losses(involved := files_of(targets, os.fspath(output), settings))
        with kept_pipes(involved.reread):
            models = model or settings.load_model()
            count_to_file(targets, os.fspath(output), models, counting, settings)


def _with_tagger_unpacked(
    options: dict[str, Any], files: ExitStack
) -> tuple[Model | None, dict[str, Any]]:
    """The model of a Tagger among a job's options, and those as the command line has them."""
    given = {name: value for name, value in options.items() if value is not None}
    if "models" in given:
        options["models"] = given["models"] = _model_choices(given["models"])
    if not isinstance(tagger := given.get("model"), Tagger):
        return None, options
    return tagger._model, {**tagger._lists.job_options(files), **given, "model": tagger._model.path}


def _model_choices(models: Any) -> Any:
    """As the command line has them."""

    def named(model: Any) -> Any:
        if not isinstance(model, Tagger):
            return os.fspath(model) if isinstance(model, os.PathLike) else model
        if model._lists.keywords:
            raise UsageError(
                f"models cannot hold {model!r}: several models have no lexicon, and share "
                "the abbreviations that tag_files is given"
            )
        name, path = model._model.name, model._model.path
        return name if path_of(name) == path else path

    if isinstance(models, Mapping):
        return [f"{language}={named(model)}" for language, model in models.items()]
    return list(map(named, models)) if isinstance(models, list | tuple) else named(models)


def train(
    paths: StrPath | Iterable[StrPath] | Sentences, output: StrPath, **options: Any
) -> Tagger:
    """Train a model on annotated files or on sentences, save it, and return it ready to use.

    A sentence is a list of (word, tag) pairs or of Tokens, or one from the conllu package.
    Options are those of `stream-tag train`, with underscores: `kind="hmm", column="xpos"`.
    `dev` and `heldout` may be sentences too.
    """
    from .training.trainer import files_of, train_to_file

    with ExitStack() as files:
        settings = _training_options(options, files)
        sources, target = _corpus_files(paths, "sentences", files, options), os.fspath(output)
        if not sources:
            raise StreamTaggerError("the corpus is empty")
        involved = files_of(sources, target, settings)
        refuse_losses(involved)
        with kept_pipes(involved.reread):
            train_to_file(sources, target, settings)
    return Tagger.load(os.path.abspath(output))


def install(
    name: str, source: StrPath | None = None, *, force: bool = False, **options: Any
) -> Tagger:
    """Fetch a language's treebank and train on it, unless that is done, and return its model.

    The name is one such as "de", "German" or "de-hdt". The source is a folder with an unpacked
    release, or a URL that stands in for the host. Options are those of `train`.
    """
    from .treebanks.installation import Installation, chosen_treebank

    if not isinstance(name, str):
        raise TypeError(f'install takes one name, such as "de", and not {name!r}')
    with ExitStack() as files:
        settings = _training_options(options, files)
        place = None if source is None else os.fspath(source)
        installation = Installation(chosen_treebank(name), place, settings)
        refuse_losses(involved := installation.files())
        with kept_pipes(involved.reread):
            if force or not installation.installed_model():
                installation.run()
    return Tagger.load(installation.path)


def _training_options(options: dict[str, Any], files: ExitStack) -> "TrainingOptions":
    from .training.common.options import TrainingOptions

    if isinstance(base := options.get("base"), Tagger):
        options["base"] = base._model.path
    for name in ("dev", "heldout"):
        if options.get(name) is not None:
            options[name] = _corpus_files(options[name], name, files, options)
    settings = TrainingOptions.from_keywords(options)
    settings.check_given([name for name, value in options.items() if value is not None])
    return settings


def _corpus_files(corpus: Any, name: str, files: ExitStack, options: dict[str, Any]) -> list[str]:
    from .training.corpus.sentences import as_file, is_of_a_treebank

    items = iter([corpus] if isinstance(corpus, str | os.PathLike) else corpus)
    first = list(islice(items, 1))
    if all(isinstance(item, str | os.PathLike) for item in first):
        return _paths(chain(first, items))
    if options.get("input_format"):
        raise UsageError("input_format applies to files, and not to sentences in memory")
    return [files.enter_context(as_file(chain(first, items), name, is_of_a_treebank(first[0])))]
