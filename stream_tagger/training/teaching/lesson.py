"""The step before a trainer: checks all that can go wrong, says how long it takes, and teaches."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._errors import import_extra
from ..._log import log
from ...formats.registry import ReadingOptions
from ...model.mapped import Model
from ...storage.files import measure
from ...storage.shards import find_shards
from ...text.tokeniser import Tokeniser
from ..common.durations import roughly, training_seconds
from ..common.lexicon import Lexicon
from ..common.options import TrainingOptions
from ..corpus.data import ONCE, Corpus, Sentences, ShowProgress, within
from ..corpus.labels import Labels
from ..finishing.assembly import Assembler, teacher_name
from .choosing import chosen_sentences, predicted, with_stand_ins
from .comparison import accuracies, report
from .examples import Examples, examples_of
from .hints import Hints
from .label_files import PART_TOKENS, LabelFiles
from .text import in_sentences, read_text
from .workspace import key_of, occupied, work_folder

if TYPE_CHECKING:
    from .labelling import Labeller
    from .teacher import Teacher

_LIBRARIES = ("torch", "transformers", "huggingface_hub", "safetensors")
_SAMPLE_TOKENS = 4000
_CHOOSER_EPOCHS = 5
_FOR_THE_CHOOSER = ("column", "base", "tag_map", "dictionary", "weight", "seed")


class Lesson:
    """Once it is made, it has the labels, and the memory of the teacher is free again."""

    labels: Labels
    share: float  # of the whole time, with the training that follows

    def __init__(
        self,
        paths: Sequence[str],
        options: TrainingOptions,
        show_progress: ShowProgress,
        corpus: Corpus,
        dev_corpus: Corpus,
        train: Callable[[TrainingOptions, ShowProgress], Model],
    ) -> None:
        """The corpora are yet to be read. `train` makes a model of `paths` with other options."""
        for library in _LIBRARIES:
            import_extra(library, "teacher")
        from .encoder import Encoder
        from .teacher import Teacher

        self._options, self._train, self._show_progress = options, train, show_progress
        folder, encoder = work_folder(options), Encoder(options.teacher or "")
        examples = self._read(paths, corpus)
        self._dev = None
        if options.dev:
            self._dev = examples_of(dev_corpus, Sentences.join(dev_corpus.read(options.dev)))
        if options.base:
            examples = with_stand_ins(examples, self._text, self._chooser)
        self._examples, self._layers = examples, list(examples.layers)
        teacher = Teacher(encoder, examples, options, folder)
        with occupied(teacher.folder):
            self._teach(teacher)
        del self._text, self._examples
        vars(self).pop("_chooser", None)

    def compare(self, student: Model, show_progress: ShowProgress) -> None:
        """With development data, this trains a model without the teacher too."""
        if not self._dev:
            return

        def show(said: str, done: float) -> None:
            show_progress(f"without a teacher: {said}", done)

        plain = self._train(self._options.without_a_teacher(), show)
        dev, scores = self._dev, {}
        for name, tags in {
            "without a teacher": predicted(plain, dev.sentences),
            "the teacher": self._dev_labels,
            "the student": predicted(student, dev.sentences),
        }.items():
            scores[name] = accuracies(dev, tags, self._layers)
        report(scores, self._column)

    def _read(self, paths: Sequence[str], corpus: Corpus) -> Examples:
        show = within(self._show_progress, 0, 0)
        show("reading", 0)
        sentences = Sentences.join(corpus.read(paths))
        self._gold_words, self._column = sentences.token_weights.sum(), corpus.header()["column"]
        reading = in_sentences(self._options)
        self._text = read_text(reading, _tokeniser(corpus, sentences, reading), show)
        return examples_of(corpus, sentences)

    def _teach(self, teacher: "Teacher") -> None:
        options, text = self._options, self._text
        files = LabelFiles(teacher.folder, self._labels_key())
        self.share = 0.0
        if files.are_finished():
            log.info("The teacher's labels are those of an earlier run, in %s", teacher.folder)
        if options.dev or not files.are_finished():
            sample = text.sample(_SAMPLE_TOKENS).spelled()
            learned, self.share = self._announce(teacher, files, sample)
            hints = Hints(self._chooser, self._examples)
            teacher.learn(within(self._show_progress, 0, learned))
            labeller = teacher.labeller(hints, sample)
            if not files.are_finished():
                self._label(
                    labeller, hints, files, within(self._show_progress, learned, self.share)
                )
            if self._dev:
                self._dev_labels = [hints.tags[tag] for tag in labeller.label(self._dev.sentences)]
        name = teacher_name(options.teacher or "")
        self.labels = files.labels(text, name, options.teacher_weight)
        files.make_readable(self.labels, [self._column, *self._layers[1:]])
        log.info("The model-labelled sentences are in %s", files.readable)

    def _announce(
        self, teacher: "Teacher", files: LabelFiles, sample: list[list[str]]
    ) -> tuple[float, float]:
        """Gives the shares of the time at which the teacher will have learned, and labelled."""
        options = self._options
        tokens = min(options.teacher_tokens, len(self._text.sentences.words))
        left = 0 if files.are_finished() else max(tokens - files.tokens_done(), 0)
        learning, labelling = teacher.seconds_to_learn(), teacher.seconds_to_label(left, sample)
        training = training_seconds(self._gold_words + options.teacher_weight * tokens, options)
        training += training_seconds(self._gold_words, options) * bool(options.dev)
        total = learning + labelling + training
        log.info("With a teacher, this takes about %s on %s:", roughly(total), teacher.hardware())
        if learning:
            log.info("  %s to fine-tune %s", roughly(learning), options.teacher)
        if left:
            log.info("  %s for it to label %s tokens", roughly(labelling), f"{left:,}")
        log.info("  %s to train the model", roughly(training))
        log.info("  If it is stopped, the same command continues from %s", teacher.folder)
        return learning / total, (learning + labelling) / total

    def _label(
        self, labeller: "Labeller", hints: Hints, files: LabelFiles, show_progress: ShowProgress
    ) -> None:
        options = self._options
        chosen = chosen_sentences(self._text, self._chooser, options.teacher_tokens, options.seed)
        text = self._text.where(chosen)
        stretches, bounds, parts = text.stretches(PART_TOKENS), text.sentences.bounds, []
        earlier = sum(map(files.has_part, range(len(stretches))))
        for number, (first, end) in enumerate(stretches):
            if number >= earlier:
                said = f"the teacher has labelled {bounds[first]:,}/{bounds[-1]:,} tokens"
                show_progress(said, (number - earlier) / (len(stretches) - earlier))
            parts.append(files.part(number, partial(labeller.label, text.spelled(first, end))))
        files.finish(chosen, np.concatenate(parts), hints.tags)

    @cached_property
    def _chooser(self) -> Model:
        """A quick model. The other options do not touch it, so the labels serve them all."""
        names = (*ReadingOptions.specs(), *_FOR_THE_CHOOSER)
        shared: dict[str, Any] = {name: getattr(self._options, name) for name in names}
        show = within(self._show_progress, 0, 0)
        return self._train(
            TrainingOptions(**shared, epochs=_CHOOSER_EPOCHS),
            lambda said, done: show(f"a first model, to choose sentences: {said}", done),
        )

    def _labels_key(self) -> str:
        options = self._options
        dictionaries = [measure(shard.path) for shard in find_shards(options.dictionary)]
        return key_of(
            self._text.digest(),
            min(options.teacher_tokens, len(self._text.sentences.words)),
            dictionaries,
            options.base and Model.load(options.base).hash,
        )


def _tokeniser(corpus: Corpus, sentences: Sentences, options: TrainingOptions) -> Tokeniser:
    """The one that the student will have."""
    if options.base:
        return Model.load(options.base).tokeniser(options.newlines, (), options.join_hyphens)
    lexicon = Lexicon(corpus.words, sentences.word_counts(), ONCE)
    return Assembler(corpus, lexicon, options).tokeniser()
