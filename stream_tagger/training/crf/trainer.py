"""Trains the feature models: a linear-chain CRF, and the MEMM, which has a softmax at each token.

A path's score is the sum of its tokens' feature weights and its transitions (Lafferty, McCallum and
Pereira, 2001). Up to 64 tags every feature weighs every tag. A larger set has a joint model.
"""

from collections.abc import Sequence
from dataclasses import replace

from ...tagging.scorers.folded import MOST_FOLDED_TAGS
from ..common.attested import attested_in, heads_of
from ..common.lexicon import Lexicon
from ..common.options import TrainingOptions
from ..common.templates import ListKind
from ..common.wordlists import list_sections, read_word_lists, respelled
from ..corpus.data import ONCE, Corpus, Sentences, ShowProgress
from ..corpus.labels import Labels
from ..dictionaries.dictionary import FittedDictionary
from ..dictionaries.entries import read_entries
from ..dictionaries.sections import dictionary_sections
from ..finishing.assembly import Assembler, Trained
from ..finishing.selection import dev_scorer
from ..lemmas.choices import learn_choices
from ..lemmas.classes import learn_lemma_classes
from ..untagged.alternations import find_alternations
from ..untagged.clusters import induce_clusters
from ..untagged.text import read_untagged
from .features.folding import commonest_words
from .features.trainer import Material
from .folded import FoldedTrainer
from .joint.trainer import JointTrainer

_UNTAGGED_BYTES = 400 << 20  # some 35 million tokens
_DICTIONARY_SHARE = 0.2  # of a size limit, at most
_SHARE_IN_A_JOINT_STUDENT = 0.125  # whose many words and tags would leave little room for weights


def train(
    corpus: Corpus,
    paths: Sequence[str],
    options: TrainingOptions,
    show_progress: ShowProgress,
    labels: Labels | None = None,
) -> Trained:
    show_progress("reading", 0)
    material = _material(corpus, paths, options, show_progress, labels)
    score_on_dev = dev_scorer(material.assembler, options) if options.dev else None
    show_progress(f"finding the features of {len(material.sentences.words):,} tokens", 0.09)
    kind = FoldedTrainer if len(corpus.tags) <= MOST_FOLDED_TAGS else JointTrainer
    trainer = kind(corpus, material, options)
    material.attested.clear()  # the weights will need the memory
    return Trained(trainer.train(score_on_dev, show_progress), material.assembler)


def _material(
    corpus: Corpus,
    paths: Sequence[str],
    options: TrainingOptions,
    show_progress: ShowProgress,
    labels: Labels | None = None,
) -> Material:
    lists = read_word_lists(options)
    sentences = Sentences.join(corpus.read(paths))
    lexicon = gold_lexicon = Lexicon(corpus.words, sentences.word_counts(), ONCE)
    if labels:
        sentences = labels.joined_to(corpus, sentences)
        lexicon = Lexicon(corpus.words, sentences.word_counts(), ONCE, spelled_as=gold_lexicon)
    sentences = replace(sentences, words=lexicon.number_of[sentences.words])
    attested = attested_in(corpus, sentences, lexicon)
    entries = None
    if options.dictionary:  # before the untagged text, so that a wrong file is refused soon
        entries = read_entries(options.dictionary, lexicon.spelling, attested, show_progress)
    lists = [respelled(words, lexicon.spelling) for words in lists]
    show_progress("learning how the corpus is tokenised", 0.01)
    assembler = Assembler(corpus, gold_lexicon, options)
    text = None
    if options.untagged:
        text = read_untagged(options, assembler.tokeniser(), _UNTAGGED_BYTES, show_progress)
        lists += [induce_clusters(text, show_progress), find_alternations(text)]
    kinds = [kind for kind, _ in lists]
    sections = lexicon.sections | assembler.conventions | list_sections(lists)
    dictionary = None
    if entries:
        show_progress("fitting the dictionary to the corpus", 0.08)
        is_joint = len(corpus.tags) > MOST_FOLDED_TAGS
        share = _SHARE_IN_A_JOINT_STUDENT if labels and is_joint else _DICTIONARY_SHARE
        dictionary = FittedDictionary(
            entries,
            attested,
            dict(zip(text.lower_cased.words, text.lower_cased.counts.tolist(), strict=True))
            if text
            else {},
            corpus.tags,
            corpus.tag_layers,
            makes_tags=is_joint,
            most_bytes=int(share * options.max_size) if options.max_size else None,
        )
        corpus.add_tags(dictionary.tags)
        assembler.consult(dictionary)
        sections |= {**dictionary_sections(dictionary, {}), "dictionary.list": bytes([len(kinds)])}
        kinds.append(ListKind.DICTIONARY)
    heads = heads_of(corpus)
    sections |= learn_choices(sentences, corpus.token_lemmas(), lexicon, heads)
    if text:
        sections |= learn_lemma_classes(sections, kinds.index(ListKind.CLUSTERS), attested, heads)
    commonest = commonest_words(lexicon, text)
    return Material(sentences, lexicon, kinds, sections, commonest, assembler, attested, dictionary)
