"""The model that is adapted: whether it can be, and what it still tells of its training data."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..._errors import StreamTaggerError, UsageError
from ..._log import log
from ...formats.registry import ReadingOptions
from ...model.mapped import Model
from ...model.tagsets import ALL_LAYERS, LEMMA, split_joint
from ...tagging.scorers.loglinear import FeatureScorer
from ..common.attested import Attested, head_names
from ..common.options import TrainingOptions
from ..common.stored import StoredLists, stored_array, stored_words
from ..common.tag_features import HEAD, features_of
from ..common.templates import Template
from ..corpus.data import Array, Corpus, Sentences
from ..corpus.layers import LayeredCorpus

_WITHOUT_A_CORRECTION = {
    "hmm": "an HMM keeps probabilities, and not the counts that more sentences would add to",
    "baseline": "a baseline keeps one tag for each word, and not the counts behind it",
    "memm": "a MEMM's features of the previous tag cannot be corrected",
}
_TAGS_NAMED = 10
_MOST_FOREIGN = 0.5  # of the tokens
_HEAD_WEIGHT = 3  # beside any other feature, in the likeness of two tags


class Base:
    def __init__(self, name: str) -> None:
        self.model = model = Model.load(name)
        self.header, self.sections = model.header, model.sections
        self.scorer_type: str = model.header["scorer"]["type"]
        reason = _WITHOUT_A_CORRECTION.get(model.kind)
        if not reason and self.scorer_type not in ("folded", "joint"):
            reason = "it has an early layout for large tag sets, which training no longer writes"
        if reason:
            raise UsageError(
                f"--base: {model.name} cannot be adapted: {reason}; train a CRF to adapt, or train "
                "on its corpus together with yours"
            )
        self.tags = model.joint_tags
        self.column = ALL_LAYERS if "layers" in model.header else model.column
        self.has_lemmas = LEMMA in model.layers

    def corpus(self, reading: ReadingOptions, options: TrainingOptions) -> Corpus:
        """An empty one, which numbers tags as the base does."""
        column = self.column
        if options.column not in (None, column):
            raise UsageError(
                f"--base: {self.model.name} was trained with --column {column}, which adapting it "
                "cannot change"
            )
        corpus = Corpus(reading, column, options.tag_map)
        if column == ALL_LAYERS:
            corpus = LayeredCorpus(reading, options.tag_map)
            corpus.tag_layers = self.model.tag_layers
            corpus.tagged_elsewhere = self._tagged_words
        corpus.add_tags(self.tags)
        return corpus

    def check_tags(self, corpus: Corpus, sentences: Sentences, paths: Sequence[str]) -> None:
        """Sentences in another tag set would make a model that is good for neither."""
        known = set(self.model.tags)
        mains = [split_joint(tag)[0] for tag in corpus.tags]
        is_foreign = np.array([main not in known for main in mains])[sentences.tags]
        if is_foreign.mean() > _MOST_FOREIGN:
            raise StreamTaggerError(
                f"{', '.join(paths[:3])}: {is_foreign.mean():.0%} of the words have a tag that "
                f"{self.model.name} lacks, such as {mains[sentences.tags[is_foreign.argmax()]]!r}; "
                "--base needs sentences in the model's own tag set"
            )
        if new := list(dict.fromkeys(main for main in mains if main not in known)):  # or mistyped
            log.warning(
                "%s: has tags that %s lacks, which are added: %s",
                ", ".join(paths[:3]),
                self.model.name,
                ", ".join(new[:_TAGS_NAMED]) + ", and more" * (len(new) > _TAGS_NAMED),
            )

    def templates(self) -> list[Template]:
        terms = stored_array(self.sections, "templates", np.int32, 6).reshape(-1, 3, 2)
        return [tuple((offset, name) for offset, name in template) for template in terms.tolist()]

    def folded_words(self) -> list[bytes]:
        """Those whose profiles it stores."""
        scorer = self.model.scorer()
        assert isinstance(scorer, FeatureScorer)
        others = stored_words(self.sections, "folded_words")
        return [
            *self.words[: len(self.sections["folded"]) // scorer.folded_size - len(others)],
            *others,
        ]

    @cached_property
    def words(self) -> list[bytes]:
        return stored_words(self.sections, "lexicon")

    @cached_property
    def listed_lemmas(self) -> Array:
        """A row for each of its words, tags and lemmas, by their numbers."""
        lists = StoredLists(self.sections, "word_lemmas", np.uint32, 2)
        return np.stack([lists.rows, lists.items[:, 1], lists.items[:, 0]], axis=1).astype(np.int64)

    def attested(self, lower_of: list[str]) -> list[Attested]:
        """Each as if it was seen once. `lower_of` has each of its words in lower case."""
        heads = head_names(self.tags, self.model.tag_layers)
        lemmas = [lemma.decode() for lemma in stored_words(self.sections, "lemmas")]
        found = [(word, tag, lemmas[lemma]) for word, tag, lemma in self.listed_lemmas.tolist()]
        if not found:
            found = [(word, tag, "") for word, tag in self._seen_tags()]
        distinct = dict.fromkeys((lower_of[word], tag, lemma) for word, tag, lemma in found)
        return [Attested(word, tag, heads[tag], lemma, 1, True) for word, tag, lemma in distinct]

    def nearest_tags(self, tags: list[str], layers: Sequence[str]) -> Array:
        """For each of its own tags and then some more, the one of its own that is most like it."""
        features = features_of(tags, layers)
        owners: dict[tuple[str, str], list[int]] = {}
        for tag, found in enumerate(features[: len(self.tags)]):
            for item in found.items():
                owners.setdefault(item, []).append(tag)
        sizes = np.array([len(found) for found in features[: len(self.tags)]])
        nearest = np.arange(len(tags))
        for tag in range(len(self.tags), len(tags)):
            shared = np.zeros(len(self.tags))
            for item in features[tag].items():
                shared[owners.get(item, [])] += _HEAD_WEIGHT if item[0] == HEAD else 1
            nearest[tag] = np.argmax(2 * shared - sizes)
        return nearest

    def _seen_tags(self) -> list[tuple[int, int]]:
        seen = StoredLists(self.sections, "seen", np.uint16, 2)
        return list(zip(seen.rows.tolist(), seen.items[:, 0].tolist(), strict=True))

    def _tagged_words(self) -> list[tuple[str, str]]:
        """Words with their joint tags, and then every tag by itself."""
        pairs = self._seen_tags() or self.listed_lemmas[:, :2].tolist()
        return [
            *((self.words[word].decode().lower(), self.tags[tag]) for word, tag in pairs),
            *(("", tag) for tag in self.tags),
        ]
