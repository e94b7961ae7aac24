"""Adapts a base to a corpus. The result is a model like any other, which can be adapted again."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...model import layout
from ...model.gold_words import GoldWords
from ..common.attested import attested_in, heads_of
from ..common.options import TrainingOptions
from ..corpus.data import Corpus, Sentences, ShowProgress
from ..corpus.labels import Labels
from ..crf.features.trainer import Material
from ..dictionaries.dictionary import FittedDictionary
from ..dictionaries.entries import read_entries
from ..dictionaries.sections import dictionary_sections
from ..finishing.assembly import Assembler, Draft, Trained, recorded
from ..finishing.selection import dev_scorer
from .base import Base
from .folded import FoldedAdapter
from .joint import JointAdapter
from .lemmas import adapt_lemmas, is_of_corrections
from .lexicon import ExtendedLexicon, extended_gold_words

_NO_LIST = b"\xff"  # a dictionary that is none of the model's word lists
_OF_THE_BASE_ALONE = ("card", "installed_from", "hash", "sections")  # in the header


def adapt(
    base: Base,
    corpus: Corpus,
    paths: Sequence[str],
    options: TrainingOptions,
    show_progress: ShowProgress,
    labels: Labels | None = None,
) -> Trained:
    show_progress("reading", 0)
    sentences = Sentences.join(corpus.read(paths))
    base.check_tags(corpus, sentences, paths)
    gold_words = None
    if labels or "teachers" in base.header:
        gold_words = extended_gold_words(base, corpus.words, sentences.word_counts())
    if labels:
        sentences = labels.joined_to(corpus, sentences)
    lexicon = ExtendedLexicon(base, corpus.words, sentences.word_counts())
    sentences = replace(sentences, words=lexicon.number_of[sentences.words])
    dictionary = _dictionary(base, corpus, sentences, lexicon, options, show_progress)
    sections: dict[str, Any] = {
        name: data for name, data in base.sections.items() if not name.startswith("folded")
    }
    sections |= lexicon.sections
    if dictionary:
        corpus.add_tags(dictionary.tags)
        sections = {
            "dictionary.list": _NO_LIST,
            **sections,
            **dictionary_sections(dictionary, sections),
        }
    elif "dictionary" in sections:
        sections["dictionary.heads"] = heads_of(corpus).astype(np.uint16).tobytes()
    sections |= adapt_lemmas(base, corpus, lexicon, dictionary)
    assembler = _Assembler(base, corpus, options, gold_words)
    material = Material(
        sentences, lexicon, [], sections, base.folded_words(), assembler, [], dictionary
    )
    score_on_dev = dev_scorer(assembler, options) if options.dev else None
    show_progress(f"finding the features of {len(sentences.words):,} tokens", 0.09)
    kind = FoldedAdapter if base.scorer_type == "folded" else JointAdapter
    return Trained(
        kind(base, corpus, material, options).train(score_on_dev, show_progress), assembler
    )


def _dictionary(
    base: Base,
    corpus: Corpus,
    sentences: Sentences,
    lexicon: ExtendedLexicon,
    options: TrainingOptions,
    show_progress: ShowProgress,
) -> FittedDictionary | None:
    if not options.dictionary:
        return None
    own = attested_in(corpus, sentences, lexicon)
    lowers = [lexicon.words[word].decode() for word in lexicon.lower[lexicon.of_base].tolist()]
    attested = [*base.attested(lowers), *own]
    entries = read_entries(options.dictionary, lexicon.spelling, attested, show_progress)
    return FittedDictionary(
        entries,
        attested,
        {},
        corpus.tags,
        corpus.tag_layers,
        makes_tags=base.scorer_type == "joint",
        judges=own if is_of_corrections(entries) else attested,
    )


class _Assembler(Assembler):
    """The base's tokeniser, and all else that a draft has not replaced, are among its sections."""

    def __init__(
        self, base: Base, corpus: Corpus, options: TrainingOptions, gold_words: GoldWords | None
    ) -> None:
        self._base, self._corpus, self._options = base, corpus, options
        self._gold_words = gold_words

    def encode(self, draft: Draft) -> bytes:
        base, corpus, options = self._base.header, self._corpus, self._options
        header = {
            **{name: value for name, value in base.items() if name not in _OF_THE_BASE_ALONE},
            "tags": corpus.tags,
            "options": recorded(options),
            "credit": " ".join(filter(None, [base["credit"], options.credit])),
            "sentences": base["sentences"] + corpus.sentence_count,
            "tokens": base["tokens"] + corpus.token_count,
            "known_words": draft.lexicon.known_count,
            "learned": {"from_tokens": corpus.token_count, **draft.learned},
            **self._card(),
            **draft.header,
        }
        if not self._gold_words:
            return layout.encode(header, draft.sections)
        facts, gold = self._gold_words.stored_apart()
        teachers = [*base.get("teachers", []), *corpus.teachers]
        return layout.encode(header | facts | {"teachers": teachers}, draft.sections | gold)

    def _card(self) -> dict[str, Any]:
        """The base's figures no longer hold."""
        card = self._base.header.get("card")
        if not card:
            return {}
        kept = {
            name: card[name] for name in ("language", "data", "note", "licence") if name in card
        }
        return {"card": {**kept, "tested_on": "", "accuracy": {}}}
